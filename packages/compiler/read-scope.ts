// Whose reads are being made: a plugin's, or the compiler's own.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Inputs } from './cache/inputs.ts';
import type { Recording } from './plugins/driver/recording.ts';

export interface Reader {
  inputs: Inputs;
  /** Takes what plugin code prints, and its side effects. */
  recording: Recording;
  /** Who is reading, for messages. */
  name: string;
  /** Files that plugin code wrote itself, which are no inputs. */
  written: Set<string>;
  /** Set for a pipeline, whose libraries look around in ways that shape no result. */
  isTool?: boolean;
}

export const readers = new AsyncLocalStorage<Reader | undefined>();

/** For what the compiler itself reads, when plugin code may have called it. */
export function unobserved<Result>(work: () => Result): Result {
  // The first `run` would slow down every promise of the process.
  return readers.getStore() ? readers.run(undefined, work) : work();
}
