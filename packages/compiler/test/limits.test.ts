import { spawnSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BROKEN, DEEP, VALID, WRONG, times } from '../../../tools/fuzz/shapes.ts';
import { LOCUS, Sandbox, cleanEnvironment, toml } from '../../../tools/testing/sandbox.ts';
import { Source } from '../../language-server/syntax/source.ts';
import { checkLooseFile } from '../../language-server/workspace/loose-file.ts';
import { Reporter } from '../diagnostics/reporter.ts';
import { peekText } from '../syntax/decode.ts';
import { MAX_NAME_SIZE, MAX_PARAMETERS, MAX_SOURCE_SIZE, MAX_WORKFLOW_PARTS } from '../syntax/limits.ts';
import { compile } from '../testing.ts';

/** The caps stop only what would hang or fill the memory. */
function runCapped(sandbox, args, megabytes = 100) {
  const { status, stderr } = spawnSync(process.execPath, [`--max-old-space-size=${megabytes}`, LOCUS, ...args], {
    cwd: sandbox.root,
    env: cleanEnvironment(),
    encoding: 'utf8',
    timeout: 60_000,
  });
  assert.is(status, 1, stderr.slice(0, 2000));
  return stderr;
}

function refusals(sandbox) {
  const { diagnostics } = JSON.parse(runCapped(sandbox, ['check', '--errors', 'json']));
  return diagnostics.map(({ filePath, rule }) => `${filePath.slice(sandbox.root.length + 1)} ${rule}`);
}

const rulesOf = async (source) => (await compile({ files: { 'a.locus': source } })).errors.map(({ rule }) => rule);

test('a file over its limit is refused without being read, and one at the limit is read', () => {
  const sandbox = new Sandbox({
    'Locus.toml': toml('app', 'shop'),
    'huge.locus': '',
    'full.locus': 'page Full { ui { <Huge /> } } page Full { } //'.padEnd(MAX_SOURCE_SIZE),
  });
  // These take no room on the disk.
  for (const file of ['Locus.toml', 'huge.locus']) truncateSync(sandbox.path(file), 2 ** 33);
  assert.equal(refusals(sandbox), ['Locus.toml too-large', 'full.locus duplicate-declaration', 'huge.locus too-large']);
  assert.match(runCapped(sandbox, ['format', 'huge.locus']), /larger than 2 MiB\. Split it.*\n {2}huge\.locus:1:1/);
  assert.is(peekText(sandbox.path('huge.locus')), undefined);
});

test('a source that has become too large, or a pipe, since the last build is refused as quickly', () => {
  const sandbox = new Sandbox({ 'a.locus': 'page Home { }', text: '' }).link('b.locus', 'text');
  sandbox.build();
  sandbox.remove('text');
  sandbox.must('mkfifo', ['text']);
  assert.match(runCapped(sandbox, ['build']), 'it is not a regular file');
  truncateSync(sandbox.path('a.locus'), 2 ** 40);
  assert.match(runCapped(sandbox, ['build']), 'larger than 2 MiB');
});

test('a link to a pipe is refused without waiting for it', () => {
  const sandbox = new Sandbox().link('a.locus', 'pipe');
  sandbox.must('mkfifo', ['pipe']);
  for (const command of ['check', 'format']) assert.match(runCapped(sandbox, [command]), 'it is not a regular file');
});

test("an editor's text over the limit is not parsed", () => {
  const source = new Source('/a.locus', 'page Home { }'.padEnd(MAX_SOURCE_SIZE + 1));
  assert.equal([source.root.children, checkLooseFile(source).map(({ rule }) => rule)], [[], ['too-large']]);
});

test('each way to nest is refused past the limit', () => {
  const files = Object.entries(DEEP).map(([name, shape]) => [
    `${name}.locus`,
    shape(name.includes('aliases') ? 500 : 5000),
  ]);
  const refused = refusals(new Sandbox(Object.fromEntries(files))).filter((line) => line.endsWith('too-deep'));
  assert.equal(refused, files.map(([file]) => `${file} too-deep`).sort());
});

test('and builds below it', async () => {
  for (const [name, shape] of Object.entries(DEEP)) assert.equal(await rulesOf(shape(160)), [], name);
});

test('parameters are taken up to their limit', async () => {
  const declare = (count) => `action wide(${times(count, 'p#, ')}) { } component Box { ${times(count, 'param p#; ')} }`;
  assert.equal(await rulesOf(declare(MAX_PARAMETERS)), []);
  assert.equal(await rulesOf(declare(MAX_PARAMETERS + 1)), ['too-large', 'too-large']);
});

test('a name at its limit becomes a file, and a longer one is refused at its place', async () => {
  const declare = (name) => `component ${name} { style_override { color: red } }`;
  const longest = 'É'.repeat(MAX_NAME_SIZE / 2);
  const sandbox = new Sandbox({ 'a.locus': declare(longest) });
  sandbox.build();
  assert.ok(Object.keys(sandbox.snapshot()).some((path) => path.includes(longest)));
  const { errors } = await compile({ files: { 'a.locus': declare(`${longest}s`) } });
  assert.equal(
    errors.map(({ rule, column }) => [rule, column]),
    [['too-large', 11]],
  );
});

test("a token's name counts with its groups, and a quoted key of an object has no limit", async () => {
  for (const name of ['groups of tokens', 'long group of tokens'])
    assert.equal(await rulesOf(WRONG[name](MAX_NAME_SIZE / 2)), ['too-large'], name);
  assert.equal(await rulesOf(`action it() { return { "${'a'.repeat(MAX_NAME_SIZE + 1)}": 1 } }`), []);
});

test('a workflow is taken up to its limit', async () => {
  assert.equal(await rulesOf(WRONG['long workflow'](MAX_WORKFLOW_PARTS)), []);
  assert.equal(await rulesOf(WRONG['long workflow'](MAX_WORKFLOW_PARTS + 1)), ['too-large']);
});

test('the formatter leaves a file that it would take over the limit', () => {
  const files = {
    'deep.locus': `action it(a) { ${'{'.repeat(400)}${'a();'.repeat(6000)}${'}'.repeat(400)} }`,
    // Its characters stay below the limit, and its bytes do not.
    'wide.locus': `page Home{}//${'名'.repeat((MAX_SOURCE_SIZE - 13) / 3)}`,
  };
  const sandbox = new Sandbox(files);
  assert.is(runCapped(sandbox, ['format']).match(/Formatted, this file would be larger than 2 MiB/g)?.length, 2);
  for (const [file, text] of Object.entries(files)) assert.ok(sandbox.read(file) === text, file);
});

test('a message stays short, however much it could name', async () => {
  for (const name of ['unknown values of an enum', 'cycles of components', 'long unknown import']) {
    const { diagnostics } = await compile({ files: { 'a.locus': WRONG[name](400) } });
    assert.ok(diagnostics.length > 0, name);
    for (const { message } of diagnostics) assert.ok(message.length <= 2001 && message.endsWith('.'), name);
  }
});

test('a report has room for errors after too many warnings, and says what it left out', () => {
  const loc = { file: 'a.locus', line: 1, column: 1 };
  const reporter = new Reporter(loc);
  for (let count = 0; count < 60_000; count++) reporter.report('naming', loc, 'A warning.');
  reporter.report('syntax', loc, 'An error.');
  assert.equal(
    reporter.findings.slice(49_999).map(({ rule }) => rule),
    ['naming', 'too-many-problems', 'syntax'],
  );
});

test('a declaration with too much damage is given up, and hides no error in the next', () => {
  const sandbox = new Sandbox({
    'a.locus': `${BROKEN['broken fields'](100_000).replace(/ }\n$/, ' entity Last { } }\n')}page Home { ? }`,
    'b.locus': `${BROKEN['broken statements'](100_000)}\naction other() { find(Last) }`,
  });
  const { diagnostics } = JSON.parse(runCapped(sandbox, ['check', '--errors', 'json']));
  const lines = diagnostics.filter(({ filePath }) => filePath.endsWith('a.locus')).map(({ line }) => line);
  assert.equal([lines[0], lines.at(-1)], [1, 100_002]);
  assert.equal([...new Set(diagnostics.map(({ rule }) => rule))], ['syntax']);
});

// At these sizes, work that grows with the square takes minutes or all the memory.
for (const [name, source, outcome] of [
  ['wrong styles', WRONG['wrong styles'](60_000) + VALID['space in styles'](20_000), /50000 errors/],
  ['missing fields', WRONG['missing fields'](5000) + WRONG['unknown components'](1), /1 error/],
  ['open comments', BROKEN['open comments'](100_000), /never closed/],
  ['unknown members', WRONG['unknown members of a store'](20_000), /20000 errors/],
]) {
  test(`a huge program with ${name} is checked to its end`, () => {
    assert.match(runCapped(new Sandbox({ 'a.locus': source }), ['check'], 300), outcome);
  });
}

test.run();
