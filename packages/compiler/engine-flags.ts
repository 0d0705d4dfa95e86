import { setFlagsFromString } from 'node:v8';

/**
 * A build is over before deep inlining pays for itself: by default a third of its processor time goes into optimising code.
 * The setting holds for the whole process, so only the command and the batch executor may call this.
 */
export function tuneForShortRuns(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
}
