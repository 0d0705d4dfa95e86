// The program behind a `runtime` input. Nx starts it in the workspace's root.
import { readFingerprint, takeFingerprint } from './fingerprint.ts';

const fingerprint = readFingerprint(process.argv.slice(2));
if (fingerprint) process.stdout.write(`${takeFingerprint(fingerprint, process.cwd(), process.env)}\n`);
else {
  process.stderr.write('Usage: fingerprint.cjs KIND SUBJECT\n');
  process.exitCode = 2;
}
