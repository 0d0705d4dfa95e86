// Generated projects beside a library that Nx has generated, with project references, ESLint, Prettier and Vitest.
// The tests run in order.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { toml, wordsOf } from '../tools/testing/sandbox.ts';
import { MemberWorkspace } from './member-workspace.ts';

const workspace = new MemberWorkspace(['js', 'workspace', 'eslint', 'vitest'], [], {
  'package.json': { name: '@acme/source', private: true, workspaces: ['packages/*'] },
  '.gitignore': 'node_modules\n.nx\ndist\n',
});
workspace.generate(
  '@nx/js:library packages/util --linter eslint --unitTestRunner vitest --bundler none --formatter prettier',
);
workspace.nx('format:write --all');

test('what the generators and a build write passes the checks of the workspace', () => {
  workspace.generate('@locus/nx:app apps/shop --name @acme/shop --tags scope:shop,type:app --skipInstall');
  workspace.generate('@locus/nx:library libs/models');
  workspace.generate('@locus/nx:plugin tools/audit --project @acme/shop,models --publishable');
  workspace.write({ 'apps/shop/src/imports.locus': 'import "models"\n' });
  const output = workspace.nx(
    'run-many -t locus-build locus-format build test typecheck lint --exclude @acme/util --output-style=static',
  );
  assert.match(output, /Tests +2 passed/);
  assert.match(output, '> nx run @acme/shop:lint');
  assert.match(workspace.read('apps/shop/generated/audit/files.json'), 'routes/modelsItem.ts');
  workspace.nx('sync:check');

  workspace.write({ 'apps/shop/locus.inputs.json': '{\n  "env": [\n    "EDITION"\n  ]\n}\n' });
  workspace.nx('format:check --all');
  workspace.remove('apps/shop/locus.inputs.json');
  const linted = JSON.parse(workspace.must('eslint', wordsOf('apps --format json'), workspace.env).stdout);
  assert.equal(
    linted.map(({ filePath }) => filePath),
    [workspace.path('apps/shop/locus.plugins.js')],
  );
});

test("a plugin's typecheck fails on a wrong type", () => {
  workspace.replace('tools/audit/src/index.ts', 'entity.relations', 'entity.relatives');
  const { status, output } = workspace.attempt('run audit:typecheck');
  assert.is(status, 1);
  assert.match(output, "Property 'relatives' does not exist");
  workspace.replace('tools/audit/src/index.ts', 'entity.relatives', 'entity.relations');
});

test('a moved app keeps its library and its plugin, and a moved plugin is pointed to', () => {
  workspace.generate('@nx/workspace:move --project @acme/shop --destination products/web/shop');
  workspace.generate('@nx/workspace:move --project models --destination shared/data/models');
  assert.match(workspace.nx('run-many -t locus-check'), 'Successfully ran target locus-check for 2 projects');

  workspace.generate('@nx/workspace:move --project audit --destination packages/review');
  const { output } = workspace.attempt('run @acme/shop:locus-check');
  assert.match(output, "If it has moved, write '../../../packages/review/src/index.ts'.");
  assert.match(output, 'products/web/shop/locus.plugins.js:1:17');
  for (const folder of ['products/web/shop', 'shared/data/models'])
    workspace.replace(`${folder}/locus.plugins.js`, 'tools/audit', 'packages/review');
  workspace.nx('run-many -t locus-check typecheck -p @acme/shop audit');
  workspace.nx('sync:check');
});

test('a project is removed once nothing uses it', () => {
  const refused = workspace.attempt('g @nx/workspace:remove audit --no-interactive');
  assert.match(refused.output, 'audit is still a dependency of');
  for (const project of ['@acme/shop', 'models', 'audit']) workspace.generate(`@nx/workspace:remove ${project}`);
  assert.equal(workspace.json('show projects'), ['@acme/util']);
  assert.equal(JSON.parse(workspace.read('tsconfig.json')).references, [{ path: './packages/util' }]);
});

/** Each project's tags, and what it imports. */
const PROJECTS = {
  untagged: [[], []],
  shared: [['scope:shared'], []],
  secret: [['scope:shared', 'type:secret'], []],
  wrapper: [['scope:shared'], ['secret']],
  billing: [['scope:billing'], ['shared']],
  exempt: [['scope:billing'], []],
  shop: [['scope:shop'], ['shared', 'billing', 'untagged', 'wrapper', 'exempt']],
  storefront: [
    ['scope:shop', 'type:ui'],
    ['shared', 'secret', 'wrapper'],
  ],
  team: [['team:7'], ['shared', 'billing', 'untagged']],
  loner: [['isolated'], ['shared']],
  stray: [['other'], ['shared']],
};

const RULE = {
  allow: ['^exempt$'],
  depConstraints: [
    { sourceTag: 'scope:shop', onlyDependOnLibsWithTags: ['scope:shop', 'scope:shared'] },
    { sourceTag: 'scope:*', onlyDependOnLibsWithTags: ['*'] },
    { allSourceTags: ['scope:shop', 'type:ui'], notDependOnLibsWithTags: ['type:secret'] },
    { sourceTag: '/^team:\\d$/', onlyDependOnLibsWithTags: ['*:bill*'] },
    { sourceTag: 'isolated', onlyDependOnLibsWithTags: [] },
  ],
};

const configWith = (severity) => `import nx from '@nx/eslint-plugin';
export default [
  ...nx.configs['flat/base'],
  { files: ['**/*.js'], rules: { '@nx/enforce-module-boundaries': ${JSON.stringify([severity, RULE])} } },
];`;

/** As `project:line`, from our task's output. */
const reportedIn = (output) =>
  Array.from(output.matchAll(/packages\/(\w+)\/a\.locus:(\d+)/g), ([, name, line]) => `${name}:${line}`).sort();

test("the ESLint rule's constraints refuse the same imports in Locus as in JavaScript", () => {
  workspace.write({ 'eslint.config.mjs': configWith('error') });
  for (const [name, [tags, imports]] of Object.entries(PROJECTS)) {
    const lines = imports.map((imported) => `import "${imported}"\n`).join('');
    workspace.write({
      [`packages/${name}/package.json`]: { name, private: true, exports: './a.js', nx: { tags } },
      [`packages/${name}/Locus.toml`]: toml('library', name),
      [`packages/${name}/a.locus`]: lines,
      [`packages/${name}/a.js`]: lines,
    });
  }
  const { status, output } = workspace.attempt('run-many -t locus-boundaries --output-style=static');
  assert.is(status, 1);
  const expected = ['loner:1', 'shop:2', 'shop:3', 'storefront:2', 'storefront:3', 'stray:1', 'team:1', 'team:3'];
  assert.equal(reportedIn(output), expected);
  assert.match(output, "may not depend on a library tagged 'type:secret': storefront → wrapper → secret.");

  const linted = JSON.parse(workspace.run('eslint', wordsOf('packages/*/a.js --format json'), workspace.env).stdout);
  const ofEslint = linted.flatMap(({ filePath, messages }) =>
    messages.map(({ line }) => `${filePath.split('/').at(-2)}:${line}`),
  );
  assert.equal(ofEslint.sort(), expected);
});

test('a change to a tag or to the rule counts at once, and affects the projects', () => {
  assert.match(workspace.nx('run billing:locus-boundaries'), 'keep to the constraints in eslint.config.mjs');
  workspace.editJson('packages/billing/package.json', { nx: { tags: ['isolated'] } });
  assert.is(workspace.attempt('run billing:locus-boundaries').status, 1);
  workspace.write({ 'eslint.config.mjs': configWith('warn') });
  assert.match(workspace.nx('run billing:locus-boundaries'), 'warning[discouraged-import]');
  // Without a script, a project has no lint target that would make it affected.
  workspace.remove('packages/billing/a.js');
  assert.ok(workspace.json('show projects --affected --files=eslint.config.mjs').includes('billing'));
});

test.run();
