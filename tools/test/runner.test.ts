// No test is left out without a failure.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../process.ts';
import { Sandbox } from '../testing/sandbox.ts';

const testFile = (body) => `import { test } from 'uvu'; test('passes', () => {}); ${body}`;
const PASSING = testFile('test.run();');

function run(files, ...more) {
  const sandbox = new Sandbox({ 'package.json': { type: 'module' }, ...files }).linkPackages('uvu');
  const args = ['--import', import.meta.resolve('tsx'), `${REPOSITORY}tools/test.ts`, sandbox.root, ...more];
  const { status, stdout } = sandbox.run(process.execPath, args);
  return { status, totals: stdout.trimEnd().split('\n').at(-1) };
}

test('tests are found at any depth, in hidden folders and in JavaScript', () => {
  const files = { 'a.test.ts': PASSING, 'deep/.hidden/b.test.ts': PASSING, 'c.test.js': PASSING };
  assert.equal(run(files), { status: 0, totals: '3 passed, 0 failed' });
});

test('a test that is skipped, hidden by an `only`, or never started counts as failed', () => {
  const files = {
    'skip.test.ts': testFile("test.skip('left out', () => {}); test.run();"),
    'only.test.ts': testFile("test.only('alone', () => {}); test.run();"),
    'unstarted.test.ts': testFile(''),
  };
  assert.equal(run(files), { status: 1, totals: '2 passed, 3 failed' });
});

test('a path without a test fails', () => {
  assert.equal(run({ 'a.test.ts': PASSING }, 'no/such.test.ts'), { status: 1, totals: '1 passed, 1 failed' });
});

test.run();
