import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity } from '../../../tools/testing/sandbox.ts';

const bad = (members) => `export default {\n  name: 'bad',\n  ${members}\n};`;
const writing = (path) => bad(`onAfterGenerate(_, ctx) { ctx.writeArtifact(${path}, 'x'); }`);

/** The plugin's text, then the rule, the place and a part of the message. */
const CASES = {
  'is missing': [undefined, 'plugin-load', 'locus.plugins.js:1', "'./bad.js' cannot be found"],
  'has a syntax error': [bad('onValidate( {'), 'plugin-load', 'bad.js:4', "'./bad.js' cannot be loaded"],
  'imports what is not there': ["import 'nowhere';", 'plugin-load', 'bad.js:1', "Cannot find 'nowhere'"],
  'exports the wrong thing': ['export default 42;', 'plugin-load', 'locus.plugins.js:1', 'it gives a number'],
  'has a hook that is no function': [
    bad('onValidate: true'),
    'plugin-load',
    'locus.plugins.js:1',
    'its onValidate is a boolean',
  ],
  'throws as it loads': ["\nthrow new Error('boom');", 'plugin-load', 'bad.js:2', 'while loading: boom'],
  throws: [bad("onValidate() { throw new Error('boom'); }"), 'plugin-failed', 'bad.js:3', 'in onValidate: boom'],
  'throws from a timer': [
    bad("onValidate: () => new Promise(() => setTimeout(() => { throw new Error('boom'); }))"),
    'plugin-failed',
    'bad.js:3',
    'boom',
  ],
  'drops a promise': [bad("onValidate() { Promise.reject(new Error('boom')); }"), 'plugin-failed', 'bad.js:3', 'boom'],
  'throws at the very end': [
    bad("buildEnd() { throw new Error('boom'); }"),
    'plugin-failed',
    'bad.js:3',
    'in buildEnd: boom',
  ],
  'ends the process': [bad('onValidate() { process.exit(0); }'), 'plugin-failed', 'bad.js:3', 'process.exit(0)'],
  hangs: [
    bad('onValidate: () => new Promise(() => {})'),
    'plugin-failed',
    'locus.plugins.js:1',
    'timed out in onValidate',
  ],
  'loops for ever': [
    bad('onValidate() { for (;;); }'),
    'plugin-failed',
    'locus.plugins.js:1',
    'timed out in onValidate',
  ],
  'adds a malformed AST': [
    bad("onParseComplete(_, ctx) { ctx.addVirtualAst({ kind: 'entity', fields: 3 }); }"),
    'invalid-ast',
    'bad.js:3',
    'name',
  ],
  'spoils the AST': [
    bad('onValidate(unified) { unified.database.entities[0].fields = [7]; }'),
    'invalid-ast',
    '',
    'fields',
  ],
  'writes above the output': [
    writing("'../escape.txt'"),
    'invalid-artifact',
    'bad.js:3',
    'leads out of the output folder',
  ],
  'writes to an absolute path': [
    writing("ctx.projectRoot + '/escape.txt'"),
    'invalid-artifact',
    'bad.js:3',
    'leads out of the output folder',
  ],
  'writes through a link': [writing("'link/escape.txt'"), 'invalid-artifact', 'locus.plugins.js:1', 'is a link'],
};

for (const isolate of ['0', '1']) {
  for (const [title, [source, rule, place, words]] of Object.entries(CASES)) {
    test(`a plugin that ${title} fails the build and leaves the output (isolate ${isolate})`, () => {
      const sandbox = new Sandbox({ 'a.locus': entity('Good'), '../elsewhere/keep': '' });
      sandbox.build();
      sandbox.link('generated/link', '../../elsewhere');
      const good = sandbox.snapshot();
      sandbox.write({
        'a.locus': entity('Next'),
        'locus.plugins.js': "export default ['./bad.js'];",
        ...(source && { 'bad.js': source }),
      });
      const errors = sandbox.diagnose('build', {
        LOCUS_PLUGIN_ISOLATE: isolate,
        LOCUS_PLUGIN_TIMEOUT_MS: /hangs|loops/.test(title) ? '700' : '',
      });
      assert.equal(
        errors.map((error) => error.rule),
        [rule],
      );
      const [{ message, filePath, line }] = errors;
      for (const part of [words, 'bad']) assert.match(message, part);
      assert.match(`${filePath}:${line}`, place);
      assert.not.ok(sandbox.has('escape.txt'));
      // buildEnd follows the writing, and then only the record of success is held back.
      if (source?.includes('buildEnd')) assert.is(sandbox.locus('build').status, 1);
      else assert.equal(sandbox.snapshot(), good);
    });
  }
}

for (const members of [
  "buildStart: (ctx) => ctx.writeArtifact('same.txt', '')",
  "registerWorkflowStepKinds: () => [{ kind: 'same' }]",
]) {
  test(`two plugins with ${members} are both named`, () => {
    const [error] = new Sandbox({
      'a.locus': '',
      'locus.plugins.js': `export default ['one', 'two'].map((name) => ({ name, ${members} }));`,
    }).diagnose();
    assert.match(`${error.rule} ${error.message}`, /^plugin-conflict .*'one' and 'two'.*same/);
  });
}

test('a misspelt hook warns, with a suggestion', () => {
  const [warning] = new Sandbox({
    'a.locus': '',
    'locus.plugins.js': "export default [{ name: 'p', onValidat() {}, helper() {} }];",
  }).diagnose();
  assert.equal([warning.rule, warning.severity, warning.suggestions], ['unknown-hook', 'warning', ['onValidate']]);
});

for (const [name, text, line] of [
  ['locus.plugins.json', '{\n"plugins": [}', 2],
  ['locus.plugins.yaml', 'plugins:\n  - a\n b: c', 3],
  ['locus.plugins.js', 'export default {\n  plugins: 5 };', 2],
]) {
  test(`a broken ${name} is reported at its line`, () => {
    const errors = new Sandbox({ 'a.locus': '', [name]: text }).diagnose();
    assert.equal(
      errors.map((error) => [error.rule, error.filePath, error.line]),
      [['invalid-config', name, line]],
    );
  });
}

test.run();
