// --debug shows the stack and the causes of a plugin's failure, at the lines of its sources.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { installed, probeApp } from './probe-plugin.ts';

const FILES = {
  'app/read.ts': `import { parse } from 'parser';
interface Unused {
  lines: 'that do not reach the compiled code';
}
export function read(text: string): unknown {
  try {
    return parse(text);
  } catch (cause) {
    throw new Error('no settings', { cause });
  }
}`,
  ...installed('parser', {}, { 'index.js': "exports.parse = function parse() {\n  throw new RangeError('deep');\n};" }),
};

function failing(hook) {
  const text = `import { read } from './read';\nexport default { name: 'p',\n  ${hook} };`;
  return probeApp({ value: '0', files: { ...FILES, 'app/p.js': text } });
}

/** Without columns and the names of functions, which differ between versions of Node. */
function stackOf({ stderr }) {
  const lines = stderr.split('\n').filter((line) => /^ +(at |Caused by|\w*Error:)/.test(line));
  return lines.map((line) => line.trim().replace(/^at (?:.*\()?(.*):\d+\)?$/, '$1'));
}

const STACK = [
  'Error: no settings',
  'app/read.ts:9',
  'app/p.js:3',
  'Caused by: RangeError: deep',
  'node_modules/parser/index.js:2',
  'app/read.ts:7',
  'app/p.js:3',
];

const HOOKS = [
  'onValidate() { read(""); }',
  'async setup() { await 0; read(""); }',
  'each: { entity() { read(""); } }',
  'files: () => ({ buildStart() { read(""); } })',
  'loaded: read("")',
];
for (const hook of HOOKS) {
  test(`--debug shows the stack of ${hook}`, () => {
    assert.equal(stackOf(failing(hook).locus('build --src app --debug')), STACK);
  });
}

test('the stack crosses from a thread of its own', () => {
  assert.equal(stackOf(failing(HOOKS[0]).locus('check --src app --debug', { LOCUS_PLUGIN_ISOLATE: '1' })), STACK);
});

test('without --debug there is only the way to get the stack, and JSON has neither', () => {
  const sandbox = failing(HOOKS[0]);
  const result = sandbox.locus('build --src app');
  assert.equal(stackOf(result), []);
  assert.match(result.stderr, 'run again with --debug');
  assert.not.match(sandbox.locus('build --src app --errors json').stderr, 'deep');
});

test('causes may form a circle, be several, or be no errors', () => {
  const { stderr } = failing(`setup() {
    const all = new AggregateError([new Error('first', { cause: { status: 404 } })], 'several');
    throw Object.assign(all, { cause: all }); }`).locus('build --src app --debug');
  assert.equal(stackOf({ stderr }), [
    'AggregateError: several',
    'app/p.js:4',
    'Caused by: Error: first',
    'app/p.js:4',
    'Caused by: { status: 404 }',
  ]);
});

test.run();
