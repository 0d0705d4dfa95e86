// Constraints that are given to the target, and the imports of publishable libraries.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { toml } from '../tools/testing/sandbox.ts';

function library(folder, name, imports, more = {}) {
  const files = {
    'Locus.toml': toml('library', name),
    'a.locus': imports.map((text) => `import "${text}"\n`).join(''),
    ...more,
  };
  return Object.fromEntries(Object.entries(files).map(([file, content]) => [`${folder}/${file}`, content]));
}

const tagged = (name, tags) => ({ 'project.json': { name, tags } });
const withOptions = (options) => ({
  'nx.json': {
    plugins: [{ plugin: '@locus/nx', options: { boundariesTargetName: 'lint' } }],
    targetDefaults: { lint: { options } },
    analytics: false,
  },
});

const workspace = new NxWorkspace({
  ...withOptions({}),
  ...library('node_modules/@vendor/ui', 'ui', []),
  ...library('node_modules/@vendor/legacy', 'legacy', []),
  ...library('node_modules/@free/icons', 'icons', []),
  ...library('libs/billing', 'billing', [], tagged('billing', ['scope:billing'])),
  ...library(
    'libs/shop',
    'shop',
    ['../billing', '@vendor/ui', '@vendor/legacy', '@free/icons', 'nothing'],
    tagged('shop', ['scope:shop']),
  ),
  ...library('libs/base', 'base', [], { 'package.json': { name: '@acme/base' } }),
  ...library('libs/orders', 'orders', ['base', 'billing'], { 'package.json': { name: '@acme/orders' } }),
});

const SHOP = {
  sourceTag: 'scope:shop',
  onlyDependOnLibsWithTags: ['scope:shop'],
  allowedExternalImports: ['@vendor/*'],
  bannedExternalImports: ['*/legacy'],
};

test('without constraints, the task passes and says how to set some', () => {
  const { status, output } = workspace.nx('run shop:lint');
  assert.is(status, 0, output);
  assert.match(output, 'No tag constraints apply to shop.');
});

test('an import by folder and an installed library are held to the constraints', () => {
  workspace.write(withOptions({ depConstraints: [SHOP] }));
  const { status, output } = workspace.nx('run shop:lint --batch=false');
  assert.is(status, 1);
  assert.equal(
    output.match(/libs\/shop\/a\.locus:\d+/g),
    [1, 3, 4].map((line) => `libs/shop/a.locus:${line}`),
  );
  assert.match(
    output,
    "A project tagged 'scope:shop' may import only libraries tagged 'scope:shop', and billing has 'scope:billing'.",
  );
  assert.match(output, "may not import the package '@vendor/legacy'.");
});

test('allow lifts them', () => {
  workspace.write(withOptions({ depConstraints: [SHOP], allow: ['billing$', '@vendor/*', '@free/**'] }));
  assert.match(
    workspace.nx('run shop:lint').output,
    "The imports of shop keep to the constraints in the target's options.",
  );
});

test('a publishable library imports only packages, by their names', () => {
  workspace.write(withOptions({}));
  const { status, output } = workspace.nx('run @acme/orders:lint');
  assert.is(status, 1);
  assert.match(output, 'Write import "@acme/base".');
  assert.match(output, "Run 'nx g @locus/nx:library libs/billing --publishable'");
});

for (const [what, files, words] of [
  [
    'a broken pattern',
    withOptions({ depConstraints: [{ sourceTag: '/(/' }] }),
    "In the target's options, '/(/' is not a valid",
  ],
  ['a misspelt constraint', withOptions({ depConstraints: [{ sorceTag: 'a' }] }), "Did you mean 'sourceTag'?"],
  ['a tag in place of a list', withOptions({ depConstraints: [{ notDependOnLibsWithTags: 'a' }] }), 'must be a list'],
  ['a configuration without ESLint', { ...withOptions({}), 'eslint.config.mjs': '' }, "takes the package 'eslint'"],
]) {
  test(`${what} fails the task`, () => {
    const { status, output } = workspace.write(files).nx('run shop:lint');
    assert.is(status, 1);
    assert.match(output, words);
    assert.not.match(output, /^\s+at /m);
  });
}

test.run();
