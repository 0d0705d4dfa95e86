// Plugin code gets each module that Node loads by way of `beforeLoading`, so that it can be watched from the start.
import { isBuiltin } from 'node:module';
import { unobserved } from '../../base/index.ts';
import { watchImportsFromThread } from './import-hooks.ts';
import { watchNodeLoader } from './node-loader.ts';
import { watchProcessesAndNetwork } from './side-effects.ts';

/** Built-in modules that cannot start a process or a thread, open a connection, or load other code. */
const SELF_CONTAINED = new Set([
  'assert',
  'buffer',
  'console',
  'constants',
  'crypto',
  'events',
  'fs',
  'os',
  'path',
  'perf_hooks',
  'process',
  'querystring',
  'readline',
  'stream',
  'string_decoder',
  'timers',
  'url',
  'util',
  'zlib',
]);

/** Stands for a module whose name is not known in advance. */
const ANY_MODULE = '*';

let listener: ((specifier: string) => void) | undefined;

/** `fs` for `node:fs/promises`. Undefined for a file or a package. */
function builtinOf(specifier: string): string | undefined {
  return isBuiltin(specifier) ? specifier.replace(/^node:|\/.*/g, '') : undefined;
}

function isSelfContained(specifier: string): boolean {
  return SELF_CONTAINED.has(builtinOf(specifier) ?? '');
}

/** Whether a module gives no way to load other code into this thread, or to change it in ways that its exports do not show. */
export function isPlainBuiltin(specifier: string): boolean {
  const builtin = builtinOf(specifier);
  return isSelfContained(specifier) || builtin === 'child_process' || builtin === 'worker_threads';
}

/** A thread has one listener. */
export function onLoading(listen: (specifier: string) => void): void {
  listener = listen;
}

export function beforeLoading(specifier: string): void {
  if (!isSelfContained(specifier)) watchProcessesAndNetwork();
  if (!isPlainBuiltin(specifier)) watchNodeLoader();
  unobserved(() => listener?.(specifier));
}

/** Call it before code of the workspace runs. An `import()` in a string that it evaluates goes straight to Node. */
export function beforeRunning(code: string): void {
  if (!/\bimport\s*\(/.test(code) || !/\b(eval|Function)\b/.test(code)) return;
  beforeLoading(ANY_MODULE);
  watchImportsFromThread();
}
