// What Node loads by itself, for installed packages and for `createRequire`, as inputs of the build.
import { Module, createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { OWN_PACKAGE, attempt, isWithin } from '../../base/index.ts';
import { isInstalled, isPath } from '../../loader/index.ts';
import type { ModuleInputs } from './module-inputs.ts';
import { isCompilerFile } from './compiler-files.ts';
import type { PluginScope } from './plugin-scope.ts';

export interface NodeRequest {
  specifier: string;
  /** The file that asks. */
  importer: string;
  asRequire: boolean;
  /** The folders that the search starts at, if not the importer's. */
  paths?: string[];
}

const { cache } = createRequire(import.meta.url);

/** Each file outside node_modules that Node has loaded for plugin code in this thread, and what was first seen of it. */
const loadedFiles = new Map<string, string>();
/** Those that were in Node's cache by no one else's doing. */
const ownCacheEntries = new Set<string>();
const informed = new WeakSet<ModuleInputs>();

/** Notes each place where Node is about to look. An installed package's search of node_modules counts with that package. */
export function noteRequest(scope: PluginScope, { specifier, importer, asRequire, paths }: NodeRequest): void {
  if (isBuiltin(specifier) || isCompilerFile(importer) || /^(?!file:)[a-z]{2,}:/i.test(specifier)) return;
  const { moduleInputs } = scope;
  for (const from of paths ?? [dirname(importer)]) {
    const path = !isPath(specifier)
      ? undefined
      : specifier.startsWith('file:') || (!asRequire && specifier.startsWith('.'))
        ? attempt(() => fileURLToPath(new URL(specifier, pathToFileURL(`${from}/`))))
        : resolve(from, specifier);
    if (path !== undefined && isCompilerFile(path)) continue;
    const staysInstalled = isInstalled(path ?? `${from}/`);
    if (staysInstalled && isInstalled(importer)) continue;
    moduleInputs.loading(scope, () => {
      if (path !== undefined && staysInstalled) moduleInputs.notePackageOf(path, from);
      else if (specifier !== OWN_PACKAGE) moduleInputs.nodeResolver.resolve(path ?? specifier, from, asRequire);
    });
  }
}

/** Notes the file that Node has found. Even an installed package's search may lead to the workspace, through a link. */
export function noteFound(scope: PluginScope, path: string): void {
  if (!isAbsolute(path) || isInstalled(path) || isCompilerFile(path)) return;
  const { moduleInputs } = scope;
  const seen = moduleInputs.loading(scope, () => moduleInputs.noteFile(path));
  if (seen !== undefined && !loadedFiles.has(path)) loadedFiles.set(path, seen);
  if (!cache[path]) ownCacheEntries.add(path);
}

/**
 * Where builds share a thread, Node and the packages keep what an earlier build has loaded, and do not ask for it again.
 * Those files are inputs of this build too, as they were then, so that a result made from old code is never reused.
 */
export function noteKeptFiles(scope: PluginScope): void {
  const { moduleInputs } = scope;
  moduleInputs.loading(scope, () => {
    if (informed.has(moduleInputs)) return;
    informed.add(moduleInputs);
    for (const [path, seen] of loadedFiles)
      if (isWithin(scope.inputs.workspaceRoot, path)) moduleInputs.noteKeptFile(path, seen);
  });
}

/** Has `require` look for the workspace's files again, and evaluate them afresh. Node has no such way for ES modules. */
export function forgetWorkspaceModules(): void {
  if (ownCacheEntries.size === 0) return;
  const resolutions = Reflect.get(Module, '_pathCache') as Record<string, string>;
  for (const [request, path] of Object.entries(resolutions)) if (ownCacheEntries.has(path)) delete resolutions[request];
  for (const path of ownCacheEntries) delete cache[path];
  ownCacheEntries.clear();
}
