// The first build of a large project writes from a second thread.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../../../tools/bench/workload.ts';
import { LOCUS, Sandbox, cleanEnvironment, entity } from '../../../tools/testing/sandbox.ts';

function project(files = {}) {
  const sources = range(120).map((n) => [`f${n}.locus`, `${entity(`E${n}`)} page P${n} { }`]);
  return new Sandbox({ ...Object.fromEntries(sources), ...files });
}

/** A file in the folder keeps a build from staging. */
function assertAsUnstaged(sandbox) {
  sandbox.write({ '../plain/mine': '' }).build('--out ../plain --no-cache');
  sandbox.remove('../plain/mine');
  assert.equal(sandbox.snapshot(), sandbox.snapshot('../plain'));
  assert.equal(readdirSync(sandbox.path('generated')), readdirSync(sandbox.path('../plain')));
}

/** Runs the command with code that is loaded before it. */
function sabotaged(sandbox, code) {
  sandbox.write({ '../sabotage.cjs': `const fs = require('node:fs'); ${code}` });
  return sandbox.locus('build', { NODE_OPTIONS: '--require ../sabotage.cjs' });
}

test('it gives the same files, also where a plugin changes some', () => {
  const sandbox = project({
    'locus.plugins.js': `export default [{ name: 'p', onAfterGenerate({ artifacts }) {
      artifacts['routes/e3.ts'] += '// more';
      delete artifacts['react/pages/P4.tsx'];
    } }];`,
  });
  sandbox.build();
  assert.match(sandbox.read('generated/routes/e3.ts'), '// more');
  assertAsUnstaged(sandbox);
  assert.match(sandbox.build().stdout, 'up to date');
});

test('a build that fails late leaves no output folder', () => {
  const sandbox = project({ 'locus.plugins.js': "export default [{ name: 'p', onAfterGenerate() { throw 1; } }];" });
  assert.is(sandbox.locus('build').status, 1);
  assert.not.ok(sandbox.has('generated'));
});

test('a failure of the staging costs only time', () => {
  const sandbox = project();
  const spoil = `const { prototype } = require('node:worker_threads').Worker, { postMessage } = prototype;
    prototype.postMessage = function (batch) {
      batch.paths[5] = 'x'.repeat(300);
      fs.writeFileSync('../spoilt', '');
      postMessage.call(this, batch);
    };`;
  assert.is(sabotaged(sandbox, spoil).status, 0);
  assert.ok(sandbox.has('../spoilt'));
  assertAsUnstaged(sandbox);
});

test('what a killed build has staged goes with the next one', () => {
  const sandbox = project();
  sabotaged(sandbox, "fs.renameSync = () => process.kill(process.pid, 'SIGKILL');");
  assert.ok(readdirSync(sandbox.path('generated')).some((name) => name.includes('staged')));
  sandbox.remove('f0.locus');
  sandbox.build();
  assertAsUnstaged(sandbox);
});

test('first builds at the same time all succeed', async () => {
  const sandbox = project();
  const start = () =>
    once(spawn(process.execPath, [LOCUS, 'build'], { cwd: sandbox.root, env: cleanEnvironment() }), 'exit');
  assert.equal(
    (await Promise.all([start(), start(), start()])).map(([status]) => status),
    [0, 0, 0],
  );
  assertAsUnstaged(sandbox);
});

test.run();
