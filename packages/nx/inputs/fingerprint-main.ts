// The program behind a `runtime` input. Nx starts it in the workspace's root.
import { resolve } from 'node:path';
import { realPath } from '../../compiler/base/index.ts';
import { BUILD_ID, probeVariables } from '../../compiler/cache/index.ts';
import { readFingerprint, type Fingerprint } from './commands.ts';
import { fileFingerprint, globFingerprint, packageFingerprint, sourcesFingerprint } from './fingerprint.ts';
import { patternsFingerprint, recordsFingerprint } from './unindexed.ts';

async function take({ kind, subjects }: Fingerprint): Promise<string[]> {
  const root = process.cwd();
  const [first = '.', ...rest] = subjects;
  switch (kind) {
    case 'compiler':
      return [BUILD_ID];
    case 'env':
      return subjects.map((name) => probeVariables(name, process.env));
    case 'file':
      return subjects.map((path) => fileFingerprint(path, root));
    case 'glob':
      return subjects.map((pattern) => globFingerprint(pattern, root));
    case 'package':
      return subjects.map((path) => packageFingerprint(resolve(path)));
    case 'sources':
      return subjects.map((path) => sourcesFingerprint(resolve(path)));
    case 'record':
      return [recordsFingerprint(first, root)];
    case 'patterns':
      return [patternsFingerprint(first, rest, root)];
    case 'bundle':
      return [await (await import('../../runner/bundle/key.ts')).bundleKey(realPath(first))];
  }
}

const fingerprint = readFingerprint(process.argv.slice(2));
if (fingerprint) void take(fingerprint).then((hashes) => process.stdout.write(`${hashes.join('\n')}\n`));
else {
  process.stderr.write('Usage: fingerprint.cjs KIND SUBJECT...\n');
  process.exitCode = 2;
}
