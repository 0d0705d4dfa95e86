import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { feature, range } from '../../../tools/bench/workload.ts';
import { LOCUS, Sandbox, cleanEnvironment, entity } from '../../../tools/testing/sandbox.ts';

const MINE = { 'generated/notes.txt': 'mine', 'generated/routes/mine.ts': 'mine too' };

function assertMended(sandbox) {
  sandbox.build();
  assert.equal(sandbox.snapshot(), { ...sandbox.cleanBuild(), 'notes.txt': 'mine', 'routes/mine.ts': 'mine too' });
}

/** Loaded before the command. At the given change to the disk it kills the process, or fails that and all later writes. */
const SABOTAGE = `
  const fs = require('node:fs');
  let left = Number(process.env.AFTER);
  for (const name of ['writeFileSync', 'renameSync', 'rmSync', 'rmdirSync', 'mkdirSync']) {
    const real = fs[name];
    fs[name] = (...args) => {
      if (left-- > 0) return real(...args);
      if (process.env.FAULT === 'full' && !/write|mkdir/.test(name)) return real(...args);
      if (name === 'writeFileSync') real(args[0], args[1].slice(0, 9), args[2]);
      if (process.env.FAULT === 'kill') process.kill(process.pid, 'SIGKILL');
      throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: name });
    };
  }`;

for (const FAULT of ['kill', 'full']) {
  test(`after a build meets '${FAULT}' at any write, the next one is right`, () => {
    const sandbox = new Sandbox({ ...MINE, 'a.locus': entity('First'), '../sabotage.cjs': SABOTAGE });
    let faults = 0;
    for (let step = 0, reachedEnd = false; !reachedEnd; step += 2) {
      assertMended(sandbox);
      sandbox.write({ 'a.locus': `${entity(`Gone${step}`)} page Gone${step} { }` });
      const { status, stderr } = sandbox.locus('build', {
        FAULT,
        AFTER: String(step),
        NODE_OPTIONS: '--require ../sabotage.cjs',
      });
      if (status === 1) assert.match(stderr, /the disk is full\. Free some space/);
      reachedEnd = status === 0;
      faults += Number(!reachedEnd);
      // What the broken build began must go, too.
      sandbox.write({ 'a.locus': entity('First') });
    }
    assertMended(sandbox);
    assert.ok(faults > 5);
  });
}

test('a damaged cache or manifest costs only time', () => {
  const sandbox = new Sandbox({ ...MINE, 'a.locus': entity('First'), 'b.locus': feature('B') });
  sandbox.build();
  const property = fc.property(fc.nat(), fc.nat(), fc.boolean(), (which, where, truncates) => {
    const files = [
      'generated/BUILD_MANIFEST.json',
      ...Object.keys(sandbox.snapshot('.locus/cache')).map((name) => `.locus/cache/${name}`),
    ];
    const file = files[which % files.length];
    const bytes = readFileSync(sandbox.path(file));
    bytes[where % bytes.length] ^= 0x15;
    sandbox.write({
      [file]: truncates ? bytes.subarray(0, where % bytes.length) : bytes,
      'a.locus': entity(`Next${which}`),
    });
    assertMended(sandbox);
  });
  fc.assert(property, { seed: 4, numRuns: 12 });
});

test('builds of one project at the same time all succeed', async () => {
  const sandbox = new Sandbox({
    ...MINE,
    ...Object.fromEntries(range(40).map((n) => [`f${n}.locus`, feature(`F${n}`)])),
  });
  const start = () =>
    once(
      spawn(process.execPath, [LOCUS, 'build'], { cwd: sandbox.root, env: cleanEnvironment(), stdio: 'ignore' }),
      'exit',
    );
  assert.equal(
    (await Promise.all([start(), start(), start()])).map(([status]) => status),
    [0, 0, 0],
  );
  assertMended(sandbox);
});

test('a failed build leaves the last good output', () => {
  const sandbox = new Sandbox({ 'a.locus': entity('First') });
  sandbox.build();
  const good = sandbox.snapshot();
  assert.is(sandbox.write({ 'a.locus': entity('Second', 'a: Nope') }).locus('build').status, 1);
  assert.equal(sandbox.snapshot(), good);
});

test('a file that no build wrote is neither replaced nor deleted', () => {
  const sandbox = new Sandbox({ 'a.locus': entity('First'), 'out/server.ts': 'mine', 'keep.txt': 'mine' });
  assert.equal(
    sandbox.diagnose('build --out out').map(({ rule }) => rule),
    ['invalid-output'],
  );
  sandbox.write({ 'generated/BUILD_MANIFEST.json': { version: 1, files: { '../keep.txt': 'x' } } }).build();
  assert.equal([sandbox.snapshot('out'), sandbox.read('keep.txt')], [{ 'server.ts': 'mine' }, 'mine']);
});

test.run();
