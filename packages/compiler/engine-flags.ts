import { setFlagsFromString } from 'node:v8';

/**
 * A build is over before deep inlining pays for itself: by default a third of its processor time goes into optimising code.
 * The setting holds for the whole process, so only the command and the batch executor may call this.
 */
export function tuneForShortRuns(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  // These are for Node 20. A flag that a later V8 has dropped would print an error.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--semi-space-growth-factor=16');
}
