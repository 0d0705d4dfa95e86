// Whose reads are being made: a plugin's, or the compiler's own.
import { AsyncLocalStorage } from 'node:async_hooks';

/** Holds something only while plugin code runs. The plugins' driver decides what. */
export const readScope = new AsyncLocalStorage<object | undefined>();

/** For what the compiler itself reads, when plugin code may have called it. */
export function unobserved<Result>(work: () => Result): Result {
  // The first `run` would slow down every promise of the process.
  return readScope.getStore() ? readScope.run(undefined, work) : work();
}
