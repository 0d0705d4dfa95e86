// Plugin code gets each module that is not in its bundle by way of `beforeLoading`, so that it can be watched from the start.
import { isBuiltin } from 'node:module';
import { unobserved } from '../../base/index.ts';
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
export function builtinOf(specifier: string): string | undefined {
  return isBuiltin(specifier) ? specifier.replace(/^node:|\/.*/g, '') : undefined;
}

export function isSelfContained(specifier: string): boolean {
  return SELF_CONTAINED.has(builtinOf(specifier) ?? '');
}

/** A thread has one listener. */
export function onLoading(listen: (specifier: string) => void): void {
  listener = listen;
}

export function beforeLoading(specifier: string): void {
  if (!isSelfContained(specifier)) watchProcessesAndNetwork();
  unobserved(() => listener?.(specifier));
}

/** The modules that Node will load for a bundle, beside those that go through its `require`. */
export function importsOf(code: string): string[] {
  // esbuild starts a line with each import statement, and names a built-in module or a file's URL. Any other match is in a string.
  const statements = code.matchAll(/^(?:import|(?:import|export) [^;]*? from) "([^"\n]+)"/gm);
  const specifiers = Array.from(statements, ([, specifier = '']) => specifier).filter(
    (specifier) => isBuiltin(specifier) || specifier.startsWith('file:'),
  );
  // esbuild has turned each `import()` into a `require`, except in code that is evaluated from a string.
  const evaluatesImport = /\bimport\s*\(/.test(code) && /\b(eval|Function)\b/.test(code);
  return evaluatesImport ? [...specifiers, ANY_MODULE] : specifiers;
}
