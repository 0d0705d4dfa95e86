// What Node loads by itself, for installed packages and for `createRequire`, as inputs of the build.
import { Module, createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { OWN_PACKAGE, attempt, isWithin, unobserved } from '../../base/index.ts';
import { isInstalled, isPath, packageNameOf } from '../../loader/index.ts';
import { packageHolding, readJsonObject } from '../../project/index.ts';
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

const DEPENDENCY_SECTIONS = ['dependencies', 'optionalDependencies', 'peerDependencies', 'peerDependenciesMeta'];

const { cache } = createRequire(import.meta.url);

/** Each file outside node_modules that Node has loaded for plugin code in this thread, and what was first seen of it. */
const loadedFiles = new Map<string, string>();
/** The files that are in Node's cache only because plugin code has required them. */
const ownCacheEntries = new Set<string>();
/** The instances that have been given `loadedFiles`. */
const informed = new WeakSet<ModuleInputs>();

/** The names that each installed package may import without leaving the packages that its own input covers, by folder. */
const declaredNames = new Map<string, Set<string>>();

function declares({ name, folder }: { name: string; folder: string }, wanted: string): boolean {
  let names = declaredNames.get(folder);
  if (!names) {
    const manifest = unobserved(() => readJsonObject(join(folder, 'package.json'))) ?? {};
    names = new Set([name, ...DEPENDENCY_SECTIONS.flatMap((section) => Object.keys(manifest[section] ?? {}))]);
    declaredNames.set(folder, names);
  }
  return names.has(wanted);
}

/** Undefined for a package's name. To `import` a path is a URL. */
function requestedPath({ specifier, asRequire }: NodeRequest, from: string): string | undefined {
  if (!isPath(specifier)) return undefined;
  const isUrl = specifier.startsWith('file:') || (!asRequire && specifier.startsWith('.'));
  return isUrl ? attempt(() => fileURLToPath(new URL(specifier, pathToFileURL(`${from}/`)))) : resolve(from, specifier);
}

function noteSearch(scope: PluginScope, request: NodeRequest, from: string): void {
  const { moduleInputs } = scope;
  const { specifier, importer, asRequire } = request;
  const path = requestedPath(request, from);
  if (path !== undefined && isCompilerFile(path)) return;
  const wanted = path === undefined ? packageNameOf(specifier) : packageHolding(path)?.name;
  if (wanted === OWN_PACKAGE) return;
  const searchesInstalled = isInstalled(path ?? `${from}/`);
  const asker = packageHolding(importer);
  // A package's own files, and those of the packages that it declares, are part of the input for that package.
  if (asker && searchesInstalled && (wanted === undefined || wanted.startsWith('#') || declares(asker, wanted))) return;
  moduleInputs.loading(scope, () => {
    if (!searchesInstalled) moduleInputs.nodeResolver.resolve(path ?? specifier, from, asRequire);
    else if (path !== undefined) moduleInputs.notePackageOf(path, from);
    else moduleInputs.notePackage(packageNameOf(specifier), packageHolding(from)?.folder ?? from);
  });
}

/** Notes each place where Node is about to look. */
export function noteRequest(scope: PluginScope, request: NodeRequest): void {
  const { specifier, importer, paths } = request;
  if (isBuiltin(specifier) || isCompilerFile(importer) || /^(?!file:)[a-z]{2,}:/i.test(specifier)) return;
  for (const from of paths ?? [dirname(importer)]) noteSearch(scope, request, resolve(from));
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
