// Wraps Node's module loaders. Outside `observing` the wrappers only pass the call on.
import fs from 'node:fs';
import { Module } from 'node:module';
import { attempt, isRecord, unobserved } from '../../base/index.ts';
import { isInstalled } from '../../loader/index.ts';
import {
  HAS_HOOKS_IN_THREAD,
  areImportsWatched,
  watchImportsFromThread,
  watchImportsInThread,
} from './import-hooks.ts';
import { intercept, wrap } from './intercept.ts';
import { noteFound, noteKeptFiles, noteRequest } from './node-loads.ts';
import { isCompilerFile } from './compiler-files.ts';
import { absolutePath } from './path-argument.ts';
import { pluginScope, type PluginScope } from './plugin-scope.ts';

/**
 * An `import()` of anything but a package's name or a file beside the importer, or a use of `import.meta.resolve`.
 * The look behind passes over the strings in which a compiler, such as TypeScript, prints an import.
 */
const MAY_IMPORT_ANYTHING =
  /\bimport(?<!(?:return|:) ["'`]import)\s*\((?!\s*(["'])(?!\/|file:|\.\.\/\.\.)[^"'\n]*\1\s*[,)]|\))|\bimport\.meta\.resolve\b/;

/** It also matches in strings and comments, which only adds inputs. */
const IMPORT_STATEMENT = /(?:^|[;}])\s*(?:import|(?:import|export)\b[^;"'()=]*?\bfrom)\s*(["'])([^"'\n]+)\1/gm;

let isWatching = false;

type Around = (scope: PluginScope, args: unknown[], call: () => unknown) => unknown;

/** Has `around` make each call that plugin code causes. */
function wrapForPlugins(holder: object, name: string, around: Around): void {
  wrap(holder, name, (args, call) => {
    const scope = pluginScope.getStore();
    return scope ? around(scope, args, () => call(args)) : call(args);
  });
}

function noteRequire(scope: PluginScope, [specifier, parent, , options]: unknown[]): void {
  if (typeof specifier !== 'string') return;
  const importer = isRecord(parent) && typeof parent['filename'] === 'string' ? parent['filename'] : undefined;
  const paths = isRecord(options) && Array.isArray(options['paths']) ? options['paths'].map(String) : undefined;
  if (importer !== undefined) noteRequest(scope, { specifier, importer, asRequire: true, paths });
}

function watchRequire(): void {
  // `require` skips the search for what it has found before.
  intercept(Module, '_load', (args) => {
    const scope = pluginScope.getStore();
    if (scope) noteRequire(scope, args);
  });
  wrapForPlugins(Module, '_resolveFilename', (scope, args, call) => {
    noteRequire(scope, args);
    const found = unobserved(call);
    if (typeof found === 'string') noteFound(scope, found);
    return found;
  });
}

/** Where hooks cost a thread, they are started only for code whose imports could lead out of the installed packages. */
function beforeEvaluating(scope: PluginScope, path: string, source: () => string | undefined): void {
  noteFound(scope, path);
  if (HAS_HOOKS_IN_THREAD || isCompilerFile(path) || !/\.[cm]?js$/.test(path)) return;
  if (isInstalled(path)) {
    if (!areImportsWatched() && MAY_IMPORT_ANYTHING.test(unobserved(source) ?? '')) watchImportsFromThread();
    return;
  }
  const text = unobserved(source) ?? '';
  if (/\bimport\s*[(.]/.test(text)) watchImportsFromThread();
  // The hooks' thread is not asked about the statements of an ES module that is required.
  for (const [, , specifier = ''] of text.matchAll(IMPORT_STATEMENT))
    noteRequest(scope, { specifier, importer: path, asRequire: false });
}

function isCalledByLoader(): boolean {
  const trace: { stack?: unknown } = {};
  Error.captureStackTrace(trace);
  const files = Array.from(
    String(trace.stack).matchAll(/^\s+at (?:.*? \()?(.+?):\d+:\d+\)?$/gm),
    ([, file = '']) => file,
  );
  const caller = files.find((file) => file !== 'node:fs' && (file.startsWith('node:') || !isCompilerFile(file)));
  return caller?.startsWith('node:internal/modules/') === true;
}

/** Which of its reads Node makes through node:fs differs between its versions, and with what it has cached. So none counts. */
function hideReadsOfLoader(): void {
  const around: Around = (scope, [target], call) => {
    const path = absolutePath(target);
    if (path === undefined || !/\.([cm]?[jt]s|json|node)$/.test(path) || !isCalledByLoader()) return call();
    beforeEvaluating(scope, path, () => attempt(() => fs.readFileSync(path, 'latin1')));
    return unobserved(call);
  };
  for (const name of ['readFileSync', 'openSync']) wrapForPlugins(fs, name, around);
  wrapForPlugins(fs.promises, 'readFile', around);
  wrapForPlugins(fs, 'realpathSync', (_scope, _args, call) => (isCalledByLoader() ? unobserved(call) : call()));
}

/** Call it before Node loads code for a plugin, and after node:fs has been wrapped. */
export function watchNodeLoader(): void {
  const scope = pluginScope.getStore();
  if (scope) noteKeptFiles(scope);
  if (isWatching) return;
  isWatching = true;
  watchRequire();
  hideReadsOfLoader();
  watchImportsInThread();
  wrapForPlugins(Module.prototype, '_compile', (compiling, [source, path], call) => {
    beforeEvaluating(compiling, String(path), () => String(source));
    return call();
  });
}
