import { chmodSync, cpSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox } from '../../../tools/testing/sandbox.ts';

const FOLDER = `tmp/locus-compile-cache-${process.getuid()}`;

/** A copy of the command, with a folder for temporary files of its own. */
function installation() {
  const sandbox = new Sandbox({ 'tmp/.keep': '' });
  for (const file of ['start.cjs', 'cli.cjs']) cpSync(`${REPOSITORY}dist/${file}`, sandbox.path(file));
  const help = (env = {}, flags = []) =>
    sandbox.must(process.execPath, [...flags, 'start.cjs', '--help'], { TMPDIR: sandbox.path('tmp'), ...env }).output;
  const files = () => readdirSync(sandbox.path(FOLDER)).map((name) => sandbox.path(`${FOLDER}/${name}`));
  return { sandbox, help, files };
}

test('the first run keeps bytecode, which the next ones accept and leave alone', () => {
  const { help, files } = installation();
  const first = help();
  const [{ ino }] = files().map((file) => statSync(file));
  assert.equal([help(), help()], [first, first]);
  assert.equal(
    files().map((file) => statSync(file).ino),
    [ino],
  );
});

test('a change to the command that keeps its length is seen', () => {
  const { sandbox, help } = installation();
  assert.match(help(), 'Compile a project.');
  sandbox.replace('cli.cjs', 'Compile a project.', 'Compile a PROJECT.');
  assert.match(help(), 'Compile a PROJECT.');
});

test('damaged bytecode is made again', () => {
  const { help, files } = installation();
  const first = help();
  const [file] = files();
  const whole = readFileSync(file);
  for (const damaged of [Buffer.alloc(0), whole.subarray(0, 5000), Buffer.from(whole).fill(7, 5000)]) {
    writeFileSync(file, damaged);
    assert.is(help(), first);
    assert.not.ok(readFileSync(file).equals(damaged));
  }
});

test('bytecode from other flags of the engine is dropped', () => {
  const { help, files } = installation();
  assert.is(help({}, ['--max-old-space-size=999']), help());
  assert.equal(files(), []);
});

test('it runs without the cache where that is switched off, cannot be made, or is open to others', () => {
  const { sandbox, help, files } = installation();
  assert.match(help({ NODE_DISABLE_COMPILE_CACHE: '1' }), 'Usage');
  assert.match(help({ TMPDIR: sandbox.path('tmp/.keep') }), 'Usage');
  assert.not.ok(sandbox.has(FOLDER));
  sandbox.write({ [`${FOLDER}/mine`]: '' });
  chmodSync(sandbox.path(FOLDER), 0o777);
  assert.match(help(), 'Usage');
  assert.equal(files(), [sandbox.path(`${FOLDER}/mine`)]);
});

test.run();
