import { cpSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../../../tools/testing/sandbox.ts';

const HIT = /existing outputs match|\[local cache\]/;
const shop = { 'shop/Locus.toml': toml('app', 'shop'), 'shop/a.locus': entity('Apple') };

test('the example builds, and is a hit the second time', () => {
  const workspace = new NxWorkspace({}).linkPackages('faucet-pipeline-sass');
  cpSync(`${REPOSITORY}examples`, workspace.path('examples'), {
    recursive: true,
    filter: (path) => !/\/(generated|\.locus)$/.test(path),
  });
  const first = succeeded(workspace.nx('run app:locus-build')).output;
  assert.match(first, /Built \d+ files into examples\/app\/generated/);
  assert.not.match(first, /warning|cache\]/);
  assert.match(workspace.read('examples/app/generated/docs/entities.md'), 'erDiagram');
  assert.match(succeeded(workspace.nx('run app:locus-build', {}, 'examples/models')).output, HIT);
});

test('a build without the batch gives the same, also in a package of type module', () => {
  const workspace = new NxWorkspace({ ...shop, 'package.json': { type: 'module' } }, { name: 'my work é' });
  assert.match(succeeded(workspace.nx('run shop:locus-build --batch=false')).output, 'Built 1 file');
  assert.equal(workspace.snapshot('shop/generated'), workspace.cleanBuild('shop'));
  workspace.write({ 'shop/b.locus': entity('Berry') });
  assert.match(succeeded(workspace.nx('run shop:locus-build --explain')).output, 'b.locus was added');
});

test('locus-check reports, writes nothing, and keeps no failure', () => {
  const workspace = new NxWorkspace(shop);
  assert.match(succeeded(workspace.nx('run shop:locus-check')).output, 'Checked 1 file');
  assert.not.ok(workspace.has('shop/generated'));
  workspace.write({ 'shop/a.locus': entity('Apple', 'a: Strin') });
  assert.match(
    workspace.nx('run shop:locus-check').output,
    /shop\/a\.locus:1:30[^]*Did you mean 'String'|Did you mean 'String'[^]*shop\/a\.locus:1:30/,
  );
  const { status, output } = workspace.nx('run shop:locus-check --errors=json');
  assert.equal([status, JSON.parse(/^\{"diagnostics.*/m.exec(output)[0]).summary], [1, { validation_error: 1 }]);
});

test('a target written by hand works without the plugin, and is told what its key lacks', () => {
  const target = {
    executor: '@locus/nx:build',
    cache: true,
    outputs: ['{projectRoot}/dist'],
    options: { outputPath: 'out/shop' },
  };
  const workspace = new NxWorkspace({
    ...shop,
    'nx.json': { analytics: false },
    '.gitignore': 'node_modules\n.nx\nout\n',
    'shop/project.json': { targets: { compile: target } },
    'shop/b.locus': 'import "models"',
    'models/Locus.toml': toml('library', 'models'),
    'models/m.locus': entity('Model'),
  });
  const { output } = workspace.nx('run shop:compile');
  const [outputs, inputs] = [/"outputs": (.*)/, /project\.json:\s+("\{workspaceRoot.*)/].map(
    (line) => line.exec(output)?.[1] ?? assert.unreachable(output),
  );
  workspace.write({
    'shop/project.json': {
      targets: {
        compile: { ...target, outputs: JSON.parse(outputs), inputs: ['default', ...JSON.parse(`[${inputs}]`)] },
      },
    },
  });
  succeeded(workspace.nx('run shop:compile'));
  assert.match(workspace.nx('run shop:compile').output, HIT);
  workspace.write({ 'models/n.locus': entity('Newer') });
  succeeded(workspace.nx('run shop:compile'));
  assert.equal(workspace.snapshot('out/shop'), workspace.cleanBuild('shop'));
});

test('a comment touches no output, so the task after the build is a hit', () => {
  const next = {
    command: 'node -e "console.log(6 * 7)"',
    cache: true,
    dependsOn: ['locus-build'],
    inputs: [{ dependentTasksOutputFiles: '**/*' }],
  };
  const workspace = new NxWorkspace({ ...shop, 'shop/project.json': { targets: { next } } });
  const isNextCached = () =>
    HIT.test(/^> nx run shop:next.*/m.exec(succeeded(workspace.nx('run shop:next --output-style=static')).output)[0]);
  assert.not.ok(isNextCached());
  const before = workspace.times('shop/generated');
  workspace.replace('shop/a.locus', 'database', '// A note\ndatabase');
  assert.ok(isNextCached());
  assert.equal(workspace.times('shop/generated'), before);
  workspace.replace('shop/a.locus', 'Apple', 'Melon');
  assert.not.ok(isNextCached());
});

test('a project at the root of the workspace builds, apart from those inside it', () => {
  const workspace = new NxWorkspace({ ...shop, 'Locus.toml': toml('app', 'top'), 'src/top.locus': entity('Top') });
  assert.equal(workspace.rebuilt(), ['shop', 'workspace']);
  workspace.replace('shop/a.locus', 'Apple', 'Melon');
  assert.equal(workspace.rebuilt(), ['shop']);
  workspace.replace('src/top.locus', 'Top', 'Tip');
  assert.equal(workspace.rebuilt(), ['workspace']);
  assert.equal(Object.keys(workspace.snapshot('generated/routes')), ['tip.ts']);
});

test.run();
