import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

const library = (folder, name, source) => ({
  [`${folder}/Locus.toml`]: toml('library', name),
  [`${folder}/a.locus`]: source,
});
const workspace = (source, files) =>
  new Sandbox({ 'nx.json': {}, 'app/Locus.toml': toml('app', 'app'), 'app/a.locus': source, ...files });
const routes = (sandbox) => Object.keys(sandbox.snapshot('app/generated/routes'));

test('a library is found by name, by folder and as a package, and comes in once', () => {
  const sandbox = workspace('import "one" import "../libs/two" import "@acme/three"', {
    ...library('libs/a', 'one', `import "base" ${entity('One')}`),
    ...library('libs/two', 'second', `import "base" ${entity('Two')}`),
    ...library('libs/base', 'base', entity('Base')),
    ...library('node_modules/@acme/three', 'three', entity('Three')),
    ...library('libs/unused', 'unused', entity('Unused')),
  });
  sandbox.build('--src app');
  assert.equal(routes(sandbox), ['base.ts', 'one.ts', 'three.ts', 'two.ts']);
});

test('a library is checked, and generates nothing', () => {
  const sandbox = new Sandbox(library('.', 'one', entity('One')));
  assert.match(sandbox.build().stdout, 'no errors');
  assert.not.ok(sandbox.has('generated'));
});

test('a cycle shows its path', () => {
  const [error] = workspace('import "a"', {
    ...library('a', 'a', 'import "b"'),
    ...library('b', 'b', 'import "a"'),
  }).diagnose('check --src app');
  assert.equal([error.rule, error.filePath], ['import-cycle', 'b/a.locus']);
  assert.match(error.message, 'a → b → a');
});

test('an unknown library gets a suggestion, and hides the errors that follow from it', () => {
  const errors = workspace(
    'import "modls" page P { on load { find(One) } }',
    library('m', 'models', entity('One')),
  ).diagnose('check --src app');
  assert.equal(
    errors.map(({ rule, suggestions }) => [rule, suggestions]),
    [['unknown-import', ['models']]],
  );
});

test('outside a workspace, the error for a name gives two ways that work', () => {
  const sandbox = new Sandbox({ 'app/main.locus': 'import "models"', ...library('models', 'models', entity('One')) });
  assert.match(sandbox.locus('check --src app').output, /"\.\.\/models".*nx\.json/);
  assert.is(sandbox.write({ 'nx.json': {} }).locus('check --src app').status, 0);
  sandbox.remove('nx.json');
  assert.is(sandbox.write({ 'app/main.locus': 'import "../models"' }).locus('check --src app').status, 0);
});

test('an app, and a name that two libraries have, cannot be imported', () => {
  const files = { 'other/Locus.toml': toml('app', 'other'), ...library('x', 'twin', ''), ...library('y', 'twin', '') };
  const [app, twin] = workspace('import "other" import "twin"', files).diagnose('check --src app');
  assert.match(app.message, 'is an app');
  assert.match(twin.message, 'x and y');
});

test('nested projects, dot folders and node_modules hold no sources', () => {
  const hidden = {
    ...library('app/inner', 'inner', entity('Inner')),
    'app/.cache/a.locus': entity('Dot'),
    'app/node_modules/x/a.locus': entity('Installed'),
  };
  const sandbox = workspace(entity('Own'), hidden);
  sandbox.build('--src app');
  assert.equal(routes(sandbox), ['own.ts']);
});

test.run();
