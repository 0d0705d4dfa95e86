import { setMaxListeners } from 'node:events';

/** The first signal lets the work at hand finish. A second one ends the process at once. */
export function stopOnSignal(): AbortSignal {
  const controller = new AbortController();
  // Each project that is watched listens to it.
  setMaxListeners(0, controller.signal);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']) process.once(signal, () => controller.abort());
  return controller.signal;
}
