import { dirname, extname } from 'node:path';
import type { Loc } from '../ast/index.ts';
import { OWN_PACKAGE, describeCause } from '../base/index.ts';
import type { Inputs } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { decodeText } from '../syntax/index.ts';
import { isAllowed } from './allow-list.ts';
import type { LoadCache, Lookup } from './cache.ts';
import { compileModule, compileModuleSync, type Compilation, type CompiledModule } from './compile.ts';
import type { ModuleResolver, Resolution } from './resolve.ts';

/**
 * Where an import of plugin code leads. `own` is this package, and `refused` is what the allow list lacks. `foreign` is a
 * file of the workspace that is left to Node's `require`: an addon, or a kind that a package may have taught it to load.
 */
export type Target = Resolution | { kind: 'foreign'; path: string } | { kind: 'own' | 'refused' | 'missing' };

export interface BundledModule extends CompiledModule {
  /** For each import that is written out, by `importKey`. */
  targets: Map<string, Target>;
}

/** Some entry files and all that their written imports lead to, compiled, by absolute path. */
export interface Bundle {
  entries: string[];
  modules: Map<string, BundledModule>;
}

export interface Bundling {
  inputs: Inputs;
  resolver: ModuleResolver;
  reporter: Reporter;
  cache: LoadCache;
  /** `LOCUS_PLUGIN_ALLOW`, if it is set. */
  allowed: string[] | undefined;
}

/** Names whoever an entry file belongs to. */
export type Blame = (file: string) => { subject: string; loc: Loc };

const COMPILED_EXTENSION = /^(\.([cm]?[jt]s|[jt]sx|json))?$/;

export function importKey(specifier: string, asRequire: boolean): string {
  return `${asRequire ? 'require' : 'import'} ${specifier}`;
}

export function notFound(specifier: string): string {
  return `Cannot find '${specifier}'. Check the path, or install the package.`;
}

/** The one rule for written and computed imports. `from` is the importing file's folder. */
export function findTarget(
  { resolver, allowed }: Pick<Bundling, 'resolver' | 'allowed'>,
  specifier: string,
  from: string,
  asRequire: boolean,
): Target {
  if (specifier === OWN_PACKAGE) return { kind: 'own' };
  const found = resolver.resolve(specifier, from, asRequire);
  if (!found) return { kind: 'missing' };
  const isPackage = found.kind !== 'source' || found.packageName !== undefined;
  if (isPackage && !isAllowed(specifier, allowed)) return { kind: 'refused' };
  if (found.kind !== 'source') return found;
  const extension = extname(found.path);
  const isForeign = extension === '.node' || (asRequire && !COMPILED_EXTENSION.test(extension));
  return isForeign ? { kind: 'foreign', path: found.path } : found;
}

export function repeatLookup({ inputs }: Pick<Bundling, 'inputs'>, lookup: Lookup): string {
  return inputs.note({ kind: 'file', path: inputs.pathOf(lookup.path) });
}

/** For a file that plugin code asks for while it runs. `saves` says whether the build may write to its cache. */
export function compileOnDemand(cache: LoadCache, path: string, source: string, saves: boolean): Compilation {
  const known = cache.module(path, source);
  const compiled = known ? { module: known } : compileModuleSync(path, source);
  if (!known && 'module' in compiled) cache.addModule(path, source, compiled.module);
  if (saves) cache.saveSoon();
  return compiled;
}

/** Reports why, if it gives undefined. */
async function compileFile(
  { inputs, reporter, cache }: Bundling,
  path: string,
  report: (loc: Loc | undefined, problem: string) => void,
): Promise<CompiledModule | undefined> {
  const file = inputs.pathOf(path);
  let source: string | undefined;
  try {
    source = decodeText(inputs.file(file).bytes, file, reporter, 'invalid-config');
  } catch (error) {
    report(undefined, `${file} cannot be read: ${describeCause(error)}.`);
  }
  if (source === undefined) return undefined;
  const known = cache.module(path, source);
  if (known) return known;
  const compiled = await compileModule(path, source);
  if ('errors' in compiled) {
    for (const { position, message } of compiled.errors) report({ ...position, file }, message);
    return undefined;
  }
  cache.addModule(path, source, compiled.module);
  return compiled.module;
}

/**
 * Compiles configurations or plugins in memory, with all that their written imports lead to. That gives every module
 * format in every kind of package, a fresh copy for each build, and the exact list of files for the cache.
 */
export async function bundleModules(bundling: Bundling, entries: string[], blame: Blame): Promise<Bundle | undefined> {
  const { inputs, reporter } = bundling;
  const modules = new Map<string, BundledModule>();
  const entryOf = new Map(entries.map((path) => [path, path]));
  let isWhole = true;

  async function add(path: string, entry: string): Promise<void> {
    const report = (place: Loc | undefined, problem: string): void => {
      const { subject, loc } = blame(entry);
      reporter.report('plugin-load', place ?? loc, `${subject} cannot be loaded: ${problem}`);
      isWhole = false;
    };
    const module = await compileFile(bundling, path, report);
    if (!module) {
      isWhole = false;
      return;
    }
    const targets = new Map<string, Target>();
    const follow = (specifier: string, asRequire: boolean): Target => {
      const target = findTarget(bundling, specifier, dirname(path), asRequire);
      targets.set(importKey(specifier, asRequire), target);
      if (target.kind === 'source' && !entryOf.has(target.path)) entryOf.set(target.path, entry);
      return target;
    };
    for (const { specifier, position } of module.statements) {
      if (follow(specifier, false).kind === 'missing')
        report({ ...position, file: inputs.pathOf(path), length: specifier.length + 2 }, notFound(specifier));
    }
    // A call for a missing module fails when it is made, as in Node, so an optional import can catch that.
    for (const { specifier, asRequire } of module.calls) follow(specifier, asRequire);
    modules.set(path, { ...module, targets });
  }

  // Each round takes the files that the one before has found, so that esbuild works on several at once.
  for (let done = 0; done < entryOf.size;) {
    const round = [...entryOf].slice(done);
    done = entryOf.size;
    await Promise.all(round.map(([path, entry]) => add(path, entry)));
  }
  return isWhole ? { entries, modules } : undefined;
}
