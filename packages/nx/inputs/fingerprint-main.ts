// The program behind a `runtime` input. Nx starts it in the workspace's root.
import { realPath } from '../../compiler/base/index.ts';
import { readFingerprint, takeFingerprint, type Fingerprint } from './fingerprint.ts';

async function take({ kind, subject }: Fingerprint): Promise<string> {
  if (kind !== 'bundle') return takeFingerprint({ kind, subject }, process.cwd(), process.env);
  const { bundleKey } = await import('../../runner/bundle/key.ts');
  return bundleKey(realPath(subject));
}

const fingerprint = readFingerprint(process.argv.slice(2));
if (fingerprint) void take(fingerprint).then((hash) => process.stdout.write(`${hash}\n`));
else {
  process.stderr.write('Usage: fingerprint.cjs KIND SUBJECT\n');
  process.exitCode = 2;
}
