// The plugin's entry in nx.json, and the targets that it infers.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../../../tools/testing/sandbox.ts';

const PLUGIN = '@locus/nx';
const entries = (...plugins) => ({ 'nx.json': { plugins, analytics: false } });
const LINKED = {
  'apps/shop/Locus.toml': toml('app', 'shop'),
  'apps/shop/a.locus': 'import "models"\n',
  'apps/shop/locus.plugins.js': "export default [{ name: 'p' }];",
  'libs/models/Locus.toml': toml('library', 'models'),
  'libs/models/a.locus': entity('Tag'),
};

test('options name each target, and each has help', () => {
  const kinds = ['build', 'check', 'serve', 'bundle', 'format', 'boundaries', 'inputs'];
  const options = Object.fromEntries(kinds.map((kind) => [`${kind}TargetName`, kind]));
  const workspace = new NxWorkspace({ ...LINKED, ...entries({ plugin: PLUGIN, options }) });
  const { targets } = workspace.json('show project shop');
  assert.equal(Object.keys(targets), kinds);
  assert.equal(targets.bundle.dependsOn, ['build']);
  for (const { metadata } of Object.values(targets))
    assert.match(succeeded(workspace.locus(metadata.help.command.replace('npx locus ', ''))).stdout, 'Usage: locus');
  succeeded(workspace.nx('run-many -t build'));
  assert.ok(workspace.has('apps/shop/generated/routes/tag.ts'));
});

test('a wrong option is an error with its fix, and no stack', () => {
  const workspace = new NxWorkspace(LINKED);
  for (const [options, words] of [
    [{ buildTarget: 'build' }, "has no option 'buildTarget'. Did you mean 'buildTargetName'?"],
    [{ checkTargetName: 'locus-build' }, "has 'locus-build' as both buildTargetName and checkTargetName"],
  ]) {
    const { status, output } = workspace.write(entries({ plugin: PLUGIN, options })).nx('run shop:locus-build');
    assert.is(status, 1);
    assert.match(output, words);
    assert.not.match(output, /^\s+at /m);
  }
});

test('a library that no entry takes is still imported, followed and affecting', () => {
  const workspace = new NxWorkspace({ ...LINKED, ...entries({ plugin: PLUGIN, include: ['apps/**'] }) });
  assert.equal(workspace.rebuilt({ CI: 'true' }), ['shop']);
  assert.equal(workspace.affected('libs/models/b.locus'), ['shop']);
  assert.equal(workspace.write({ 'libs/models/b.locus': entity('More') }).rebuilt(), ['shop']);
  assert.ok(workspace.has('apps/shop/generated/routes/more.ts'));
});

test('several entries keep the edges, and what all of them exclude hides no library', () => {
  const workspace = new NxWorkspace({
    ...LINKED,
    'libs/fixtures/Locus.toml': toml('library', 'models'),
    'libs/fixtures/a.locus': entity('Fake'),
    ...entries(
      { plugin: PLUGIN, include: ['apps/**'] },
      { plugin: PLUGIN, include: ['libs/**'], exclude: ['**/fixtures/**'], options: { buildTargetName: 'compile' } },
    ),
  });
  assert.equal(workspace.affected('libs/models/a.locus'), ['models', 'shop']);
  assert.equal(workspace.json('show projects --with-target compile'), ['models']);
  workspace.rebuilt({ CI: 'true' });
  assert.ok(workspace.has('apps/shop/generated/routes/tag.ts'));
});

test('a library gives way to a JavaScript project of its name, but not to a package.json that is none', () => {
  const workspace = new NxWorkspace({ ...LINKED, 'js/models/package.json': { name: 'models' } });
  assert.equal(workspace.affected('libs/models/a.locus'), ['models', 'shop']);
  workspace.write({ 'package.json': { name: 'workspace', private: true, workspaces: ['./js/*'] } });
  assert.equal(workspace.rebuilt(), ['libs-models-models', 'shop']);
  workspace.remove('js/models/package.json');
  workspace.write({ 'js/models/project.json': { name: 'models' }, ...entries({ plugin: PLUGIN, exclude: ['js/**'] }) });
  assert.equal(workspace.affected('libs/models/a.locus'), ['libs-models-models', 'shop']);
});

test("the format target checks a project's own sources, and is cached by them", () => {
  const workspace = new NxWorkspace({ ...LINKED, 'libs/models/a.locus': 'page   Home{}' });
  const formatting = () => workspace.nx('run-many -t locus-format --output-style=static');
  const { status, output } = formatting();
  assert.is(status, 1);
  assert.match(output, 'libs/models/a.locus is not formatted.\nRun: npx locus format --src libs/models\n');
  succeeded(workspace.locus('format --src libs/models'));
  assert.match(succeeded(formatting()).output, /shop:locus-format.*cache/);
  workspace.write({ 'apps/shop/b.locus': 'page {' });
  assert.match(workspace.nx('run shop:locus-format --batch=false').output, 'apps/shop/b.locus:1:');
});

test('the cache of the graph follows an edit that keeps size and time, and may be damaged', () => {
  const workspace = new NxWorkspace({ ...LINKED, 'libs/others/Locus.toml': toml('library', 'others') });
  const CACHE = '.nx/workspace-data/locus-graph.json';
  workspace.pinTime('apps/shop/a.locus');
  // Files are kept only once they are some seconds old.
  while (!workspace.has(CACHE) || !workspace.read(CACHE).includes('shop/a.locus')) workspace.json('show projects');
  workspace.replaceUnseen('apps/shop/a.locus', 'models', 'others');
  assert.equal(workspace.affected('libs/others/a.locus'), ['others', 'shop']);
  workspace.write({ [CACHE]: workspace.read(CACHE).slice(0, 99) });
  assert.equal(workspace.affected('libs/models/a.locus'), ['models']);
});

test.run();
