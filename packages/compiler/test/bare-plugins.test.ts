import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox } from '../../../tools/testing/sandbox.ts';

function build(entry, code) {
  return new Sandbox({
    'home.locus': 'page Home { }',
    'to-upper.js': `export default ${code};`,
    'node_modules/faucet-pipeline-less/index.js': "module.exports = { key: 'less', bucket: 'styles', plugin() { } };",
    'node_modules/faucet-pipeline-old/index.js': 'module.exports = (config) => config.map(String);',
    'locus.plugins.js': `import toUpper from './to-upper.js'; export default { plugins: [${entry}] };`,
  }).locus('build');
}

const AS_FILES = "write { name: 'to-upper', files: toUpper }, after import toUpper from './to-upper.js'.";

test("a plugin of bridge. is told to use 'files', wherever it fails", () => {
  for (const code of [
    '() => ({ finalizeBuild() { } })',
    '() => ({ transform(path, text) { } })',
    "({ projectConfig }) => ({ ignore: projectConfig.resolvePackPath('a') })",
    'async (context) => ({ ignore: context.options.skip })',
    "({ outputFileSystem }) => ({ async buildEnd() { await outputFileSystem.mkdir('a'); } })",
  ]) {
    const { status, stderr } = build("'./to-upper.js'", code);
    assert.is(status, 1);
    assert.match(stderr.match(/^error.*/m)[0], AS_FILES);
  }
  assert.match(
    build('[toUpper, { a: 1 }]', 'function shout() { return { read() { } }; }').stderr,
    "{ name: 'shout', files: shout, options: { … } }",
  );
});

test("a plugin of Toypack is told to use 'bundle'", () => {
  for (const hooks of [
    "name: 'to-upper', load() { }, buildStart() { this.cache.clear(); }",
    "name: 'to-upper', buildEnd() { this.emitInfo('done'); }",
  ]) {
    const { status, stderr } = build('toUpper()', `() => ({ ${hooks} })`);
    assert.is(status, 1);
    assert.match(stderr.match(/^error.*/m)[0], "write { name: 'to-upper', bundle: toUpper() }.");
  }
  assert.match(build("'./to-upper.js'", '{ load({ content }) { } }').stderr, "{ name: 'to-upper', bundle: toUpper }");
});

test("a plugin of faucet is told to use 'pipelines'", () => {
  for (const [entry, expected] of [
    [
      "'faucet-pipeline-less'",
      "{ name: 'less', pipelines: ['faucet-pipeline-less'] }, and configure it with assets: { less: [ … ] }",
    ],
    ["'faucet-pipeline-old'", "pipelines: [{ key: 'old', bucket: 'static', plugin: 'faucet-pipeline-old' }]"],
    ["'./to-upper.js'", "pipelines: [{ key: 'to-upper', bucket: 'static', plugin: './to-upper.js' }]"],
    ["{ key: 'copy', bucket: 'static', plugin() { } }", "{ name: 'copy', pipelines: [copy] }"],
  ]) {
    const { status, stderr } = build(entry, '(config, manager) => () => { }');
    assert.is(status, 1);
    assert.match(stderr, expected);
  }
});

test('an entry that is only useless still builds, with a warning', () => {
  for (const [code, expected] of [
    ['() => ({ buildStart() { }, transformPath() { } })', AS_FILES],
    ["() => ({ name: 'up', transform() { } })", "{ name: 'up', bundle: up }"],
    ["{ name: 'up', transformHtml: { order: 'pre', handler() { } } }", "{ name: 'up', bundle: up }"],
  ]) {
    const { status, stderr } = build("'./to-upper.js'", code);
    assert.is(status, 0);
    assert.match(stderr.match(/^warning.*/m)[0], expected);
  }
});

test('a plugin of Locus gets no such advice', () => {
  for (const code of [
    "{ name: 'own', onValidate() { }, transform() { } }",
    "{ name: 'own', buildStart() { this.load(); }, load() { } }",
    "{ name: 'own', setup() { this.cache = new Map(); } }",
    '({ fileType }) => ({ buildEnd() { } })',
  ])
    assert.is(build("['./to-upper.js', { fileType: 'css' }]", code).stderr, '');
  assert.not.match(build("'./to-upper.js'", '(options) => options.list.length').stderr, 'a plugin of');
});

test.run();
