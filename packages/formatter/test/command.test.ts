import * as fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { LOCUS, Sandbox, succeeded, toml } from '../../../tools/testing/sandbox.ts';

const UNTIDY = 'action a{log("é🎉")}\n';
const TIDY = 'action a {\n  log("é🎉")\n}\n';

test("it formats the project's own sources, and does not rewrite a tidy one", () => {
  const others = ['lib/a.locus', 'app/nested/a.locus', 'app/generated/a.locus', 'app/node_modules/a.locus'];
  const sandbox = new Sandbox({
    'app/Locus.toml': toml('app', 'app'),
    'app/src/a.locus': UNTIDY,
    'app/src/b.locus': 'import "../../lib"\n',
    'app/nested/Locus.toml': toml('library', 'nested'),
    'lib/Locus.toml': toml('library', 'lib'),
    ...Object.fromEntries(others.map((file) => [file, UNTIDY])),
  });
  sandbox.pinTime('app/src/b.locus');
  const { stdout } = succeeded(sandbox.locus('format', {}, 'app/src'));
  assert.is(stdout, '  a.locus\nFormatted 2 files: 1 written, 1 unchanged.\n');
  assert.is(sandbox.read('app/src/a.locus'), TIDY);
  assert.is(fs.statSync(sandbox.path('app/src/b.locus')).mtimeMs, 1e12);
  for (const file of others) assert.is(sandbox.read(file), UNTIDY);

  assert.match(sandbox.locus('format --check --src lib').stdout, '  lib/a.locus\nChecked 1 file: 1 would change.');
  const named = succeeded(sandbox.locus('format app lib/a.locus ./lib'));
  assert.is(named.stdout, '  app/nested/a.locus\n  lib/a.locus\nFormatted 4 files: 2 written, 2 unchanged.\n');
});

test('--check lists what would change, and writes nothing', () => {
  const sandbox = new Sandbox({ 'a.locus': UNTIDY, 'b.locus': TIDY });
  const { status, stdout } = sandbox.locus('format --check');
  assert.equal([status, stdout.split('\n')[0]], [1, '  a.locus']);
  assert.equal(Object.keys(sandbox.snapshot('.')), ['a.locus', 'b.locus']);
  assert.is(sandbox.read('a.locus'), UNTIDY);
  assert.is(sandbox.locus('format --check b.locus').status, 0);
});

test('a broken file is reported and left, and the others are formatted', () => {
  const broken = { 'a.locus': 'page  A {\n  state { x Integer }\n}', 'b.locus': Buffer.from('//  \xe9', 'latin1') };
  const sandbox = new Sandbox({ ...broken, 'c.locus': UNTIDY }).link('d.locus', 'nowhere');
  const { status, stdout, stderr } = sandbox.locus('format');
  assert.is(status, 1);
  for (const text of ["Expected ':'", 'a.locus:2:13', 'state { x Integer }', 'Save it as UTF-8', 'broken link'])
    assert.match(stderr, text);
  assert.match(stdout, '1 written, 0 unchanged, 3 with errors');
  for (const [file, content] of Object.entries(broken))
    assert.equal(fs.readFileSync(sandbox.path(file)), Buffer.from(content));
  assert.is(sandbox.read('c.locus'), TIDY);
});

test('a file keeps its encoding, byte-order mark and line ends', () => {
  const encodings = {
    plain: (text) => Buffer.from(text),
    marked: (text) => Buffer.from(`\ufeff${text}`),
    little: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    big: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  };
  const saved = (text) =>
    Object.entries(encodings).flatMap(([name, encode]) =>
      ['\n', '\r\n', '\r'].map((end, index) => [`${name}${index}.locus`, encode(text.replaceAll('\n', end))]),
    );
  const sandbox = new Sandbox({ ...Object.fromEntries(saved(UNTIDY)), 'mixed.locus': '// a\n// b\r\n// c\r\n' });
  succeeded(sandbox.locus('format'));
  for (const [file, bytes] of saved(TIDY)) assert.equal(fs.readFileSync(sandbox.path(file)), bytes, file);
  assert.is(sandbox.read('mixed.locus'), '// a\r\n// b\r\n// c\r\n');
});

test('a file keeps its mode and its links', () => {
  const sandbox = new Sandbox({ 'app/a.locus': UNTIDY, 'soft.txt': UNTIDY, 'hard.txt': `${UNTIDY}${' '.repeat(50)}` });
  sandbox.link('app/soft.locus', '../soft.txt');
  fs.linkSync(sandbox.path('hard.txt'), sandbox.path('app/hard.locus'));
  fs.chmodSync(sandbox.path('app/a.locus'), 0o764);
  succeeded(sandbox.locus('format app'));
  assert.is(fs.statSync(sandbox.path('app/a.locus')).mode & 0o777, 0o764);
  assert.is(fs.readlinkSync(sandbox.path('app/soft.locus')), '../soft.txt');
  assert.equal([sandbox.read('soft.txt'), sandbox.read('hard.txt')], [TIDY, TIDY]);
  assert.equal(fs.readdirSync(sandbox.path('app')).sort(), ['a.locus', 'hard.locus', 'soft.locus']);
});

test('a write that fails leaves the file whole', () => {
  const long = UNTIDY.repeat(200);
  const sandbox = new Sandbox({ 'a.locus': long, 'b.locus': UNTIDY });
  const { status, stderr } = sandbox.run('sh', [
    '-c',
    'ulimit -f 1; exec "$@"',
    'sh',
    process.execPath,
    LOCUS,
    'format',
  ]);
  assert.is(status, 1);
  assert.match(stderr, /^a\.locus cannot be written: [^\n]*\n$/);
  assert.equal(fs.readdirSync(sandbox.root).sort(), ['a.locus', 'b.locus']);
  assert.equal([sandbox.read('a.locus'), sandbox.read('b.locus')], [long, TIDY]);
});

test('a wrong path says what to give instead', () => {
  const sandbox = new Sandbox({ 'notes.txt': '', 'app/Locus.toml': toml('app', 'app') });
  for (const [args, status, message] of [
    ['gone.locus', 2, "'gone.locus' does not exist."],
    ['notes.txt', 2, "'notes.txt' is not a .locus file."],
    ['--src app app', 2, 'not both'],
    ['--src gone', 1, 'gone does not exist.'],
    ['app', 1, 'There is no .locus file in app.'],
    ['', 1, "run 'locus format .'"],
  ]) {
    const result = sandbox.locus(`format ${args}`);
    assert.is(result.status, status, args);
    assert.match(result.stderr, message);
  }
});

test('the examples, a new app and what the presets add are formatted', () => {
  const sandbox = new Sandbox();
  succeeded(sandbox.locus('new shop'));
  for (const preset of ['Entity', 'Component', 'Workflow'])
    succeeded(sandbox.locus(`scaffold ${preset} --src shop --set NAME=Shop${preset}`));
  assert.match(succeeded(sandbox.locus('format --check shop')).stdout, 'Checked 5 files');
  sandbox.must(process.execPath, [LOCUS, 'format', '--check', `${REPOSITORY}examples`]);
});

test.run();
