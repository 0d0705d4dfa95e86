// Runs the uvu files under the given paths, each in a process of its own, and ends with one line of totals.
// `.` stands for every test in the repository. No path stands for all but the slow ones.
import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isWithin, relativePath, statOf } from '../packages/compiler/base/files.ts';
import { REPOSITORY } from './process.ts';

/** A file that hangs fails, and the others still get their turn. */
const FILE_TIMEOUT_MS = Number(process.env['LOCUS_TEST_TIMEOUT_MS'] ?? 420_000);

/** Their tests need more than Node, or more time than `npm test` has. A test anywhere else is part of `npm test`. */
const SLOW_FOLDERS = ['e2e', 'tools/compat', 'tree-sitter-locus/test/native'];

const totals = { passed: 0, failed: 0 };

async function runFile(file: string): Promise<void> {
  const start = performance.now();
  const child = spawn(process.execPath, ['--import', 'tsx', file], {
    cwd: REPOSITORY,
    env: { ...process.env, NO_COLOR: '1' },
    timeout: FILE_TIMEOUT_MS,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      // A test that failed may have left its server running.
      if (/FAIL[^]*^\s*Duration:/m.test(output)) setTimeout(() => child.kill(), 1000);
    });
  }
  const status = await new Promise((end) => child.on('close', end));
  const count = (label: string): number => Number(new RegExp(`^\\s*${label}:\\s+(\\d+)`, 'm').exec(output)?.[1] ?? 0);
  const passed = count('Passed');
  // A file that crashes, or runs no test, has failed. So has each test that a `skip` or an `only` leaves out.
  const failed = Math.max(count('Total') - passed + count('Skipped'), Number(status !== 0 || passed === 0));
  totals.passed += passed;
  totals.failed += failed;
  console.log(
    `${failed > 0 ? 'FAIL' : 'ok  '} ${file} (${passed} in ${((performance.now() - start) / 1000).toFixed(0)} s)${failed > 0 ? `\n${output}` : ''}`,
  );
}

/** Long files tend to be slow. So are those that install packages or run a shared suite on a database, however short. */
function likelyCost(file: string): number {
  const isSlow = /(package|flow|-pglite|-postgres|-p?npm|-neighbours)\.test\.ts$/.test(file);
  return isSlow ? Number.MAX_SAFE_INTEGER : statSync(resolve(REPOSITORY, file)).size;
}

function testsAt(path: string): string[] {
  const place = resolve(REPOSITORY, path);
  const ignore = ['**/{node_modules,.git,.nx}/**'];
  const found = statOf(place)?.isFile()
    ? [place]
    : globSync('**/*.test.{ts,tsx,mts,cts,js,mjs,cjs}', { cwd: place, ignore, dot: true, absolute: true });
  if (found.length === 0) {
    console.log(`FAIL ${path} (there is no test at this path)`);
    totals.failed++;
  }
  return found.map((file) => relativePath(REPOSITORY, file));
}

const paths = process.argv.slice(2);
const isQuick = (file: string): boolean => !SLOW_FOLDERS.some((folder) => isWithin(folder, file));
const files = paths.length > 0 ? [...new Set(paths.flatMap(testsAt))] : testsAt('.').filter(isQuick);
// Starting the slow files first keeps the cores busy to the end.
files.sort((a, b) => likelyCost(b) - likelyCost(a));

await Promise.all(
  Array.from({ length: Math.min(availableParallelism(), 4) }, async () => {
    for (let file = files.shift(); file !== undefined; file = files.shift()) await runFile(file);
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
