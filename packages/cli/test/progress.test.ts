import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, entity } from '../../../tools/testing/sandbox.ts';

const sandbox = new Sandbox({
  'a.locus': entity('A'),
  'locus.plugins.js': `export default [{
    name: 'slow',
    buildStart: () => new Promise((resolve) => setTimeout(resolve, 450)),
    onBeforeGenerate: () => console.log('hi'),
  }];`,
});

/** `script` gives the command a terminal. */
function onTerminal(args, env = {}) {
  const command = `'${process.execPath}' '${LOCUS}' build --no-cache ${args}`;
  return sandbox.must('script', ['-qec', command, '/dev/null'], { TERM: 'xterm', NO_COLOR: undefined, ...env }).stdout;
}

test('a long build shows what it is doing, and leaves nothing of that on the screen', () => {
  const printed = onTerminal('');
  assert.ok(printed.includes('\x1b[2mParsing 0 of 1 files…'));
  assert.match(printed, /Checking[^]*Generating 2 files[^]*Writing/);
  const screen = printed.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1));
  assert.match(screen.join('\n'), /^hi\nBuilt 1 file into generated: [\w ,]+\.\n$/);
});

test('with NO_COLOR the line has no colour', () => {
  const printed = onTerminal('', { NO_COLOR: '1' });
  assert.match(printed, 'Checking…');
  assert.not.match(printed.replaceAll('\x1b[K', ''), '\x1b');
});

test('a pipe, a dumb terminal and JSON get no progress', () => {
  for (const printed of [
    sandbox.build('--no-cache').output,
    onTerminal('', { TERM: 'dumb' }),
    onTerminal('--errors json'),
  ])
    assert.not.match(printed, 'Checking');
});

test.run();
