import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Esbuild from 'esbuild';
import type { Loc } from '../ast/index.ts';
import { OWN_PACKAGE, describeCause, isRecord, library } from '../base/index.ts';
import type { Inputs } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { decodeText } from '../syntax/index.ts';
import { isAllowed, refusal } from './allow-list.ts';
import type { LoadCache, Lookup, RecordLookup } from './cache.ts';
import { placeOfMessage } from './esbuild-place.ts';
import { withOwnPlace } from './own-place.ts';
import type { ModuleResolver } from './resolve.ts';

/** An ES module whose default export is a list of functions, each of which loads one of the entry files. */
export interface Bundle {
  code: string;
  map: string;
  /** The folder that the map's sources are relative to: the project that it was first made for. */
  root: string;
}

export interface Bundling {
  inputs: Inputs;
  resolver: ModuleResolver;
  reporter: Reporter;
  cache: LoadCache;
  /** `LOCUS_PLUGIN_ALLOW`, if it is set. */
  allowed: string[] | undefined;
}

export const LOADERS: Partial<Record<string, Esbuild.Loader>> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
  '.json': 'json',
};
const INLINE = 'locus-inline';

/** Plugin code needs no more of this package than these two, so it need not be installed beside the plugin. */
export const OWN_EXPORTS = 'export const definePlugin = (plugin) => plugin, defineConfig = (config) => config;';

function resolveImport(
  { resolver, allowed }: Pick<Bundling, 'resolver' | 'allowed'>,
  { specifier: path, from: resolveDir, how: kind }: Lookup & { kind: 'import' },
): Esbuild.OnResolveResult {
  const inline = (contents: string): Esbuild.OnResolveResult => ({ path, namespace: INLINE, pluginData: contents });
  if (path === OWN_PACKAGE) return inline(OWN_EXPORTS);
  const found = resolver.resolve(path, resolveDir, kind === 'require-call');
  const isPackage = found && (found.kind !== 'source' || found.packageName !== undefined);
  if (isPackage && !isAllowed(path, allowed))
    return inline(`module.exports = {}; throw new Error(${JSON.stringify(refusal(path))});`);
  // A missing module fails when it is loaded, as in Node, so an optional import can catch that.
  if (!found) {
    const message = `Cannot find '${path}'. Check the path, or install the package.`;
    return kind === 'import-statement'
      ? { errors: [{ text: message }] }
      : inline(`throw Object.assign(new Error(${JSON.stringify(message)}), { code: 'MODULE_NOT_FOUND' });`);
  }
  if (found.kind === 'builtin') return { path, external: true };
  if (found.kind === 'source' && !found.path.endsWith('.node')) return { path: found.path };
  return { path: kind === 'import-statement' ? pathToFileURL(found.path).href : found.path, external: true };
}

export function repeatLookup(bundling: Omit<Bundling, 'cache'>, lookup: Lookup): string {
  const { inputs } = bundling;
  if (lookup.kind === 'file') return inputs.note({ kind: 'file', path: inputs.pathOf(lookup.path) });
  return JSON.stringify(resolveImport(bundling, lookup));
}

async function loadFile(
  { inputs, reporter }: Bundling,
  path: string,
  record: RecordLookup,
): Promise<Esbuild.OnLoadResult> {
  const file = inputs.pathOf(path);
  const loader = LOADERS[extname(path)] ?? 'js';
  let contents: string | undefined;
  try {
    const { bytes, hash } = inputs.file(file);
    record({ kind: 'file', path }, hash);
    contents = decodeText(bytes, file, reporter, 'invalid-config') ?? '';
  } catch (error) {
    return { errors: [{ text: `${file} cannot be read: ${describeCause(error)}.` }] };
  }
  const placed = await withOwnPlace({ path, name: path }, contents, loader);
  return placed === undefined ? { contents, loader } : { contents: placed, loader: 'js' };
}

function placeOf({ location }: Esbuild.Message, fallback: Loc): Loc {
  return !location || location.file === '<stdin>' ? fallback : placeOfMessage(location);
}

/** Names whoever a file belongs to. */
export type Blame = (file: string) => { subject: string; loc: Loc };

/**
 * Bundles configurations or plugins in memory. That gives every module format in every kind of package, a fresh
 * copy for each build, and the exact list of files for the cache.
 */
export function bundleModules(bundling: Bundling, entries: string[], blame: Blame): Promise<Bundle | undefined> {
  return bundling.cache.get(['bundle', entries], (record) => runEsbuild(bundling, entries, blame, record));
}

async function runEsbuild(
  bundling: Bundling,
  entries: string[],
  blame: Blame,
  record: RecordLookup,
): Promise<Bundle | undefined> {
  const esbuild = library('esbuild');
  const importers = new Map<string, string>();
  const plugin: Esbuild.Plugin = {
    name: 'locus',
    setup(build) {
      // A path that comes from here has no package.json attached, so the file's own syntax decides its format.
      build.onResolve({ filter: /./ }, (args) => {
        if (entries.includes(args.path)) return { path: args.path };
        const lookup = { kind: 'import', specifier: args.path, from: args.resolveDir, how: args.kind } as const;
        const result = resolveImport(bundling, lookup);
        record(lookup, JSON.stringify(result));
        if (result.path && !entries.includes(result.path) && !importers.has(result.path))
          importers.set(result.path, args.importer);
        return result;
      });
      build.onLoad({ filter: /./, namespace: INLINE }, ({ pluginData }) => ({ contents: String(pluginData) }));
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => loadFile(bundling, path, record));
    },
  };
  const { projectRoot } = bundling.inputs;
  try {
    const { outputFiles } = await esbuild.build({
      stdin: {
        contents: `export default [${entries.map((path) => `() => import(${JSON.stringify(path)})`).join()}];`,
        resolveDir: projectRoot,
      },
      absWorkingDir: projectRoot,
      outfile: 'plugins.mjs',
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      // A computed import then goes through `require`, which knows the folder and the allow list.
      supported: { 'dynamic-import': false },
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [plugin],
    });
    const text = (extension: string): string => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? '';
    return { code: text('.mjs'), map: text('.map'), root: projectRoot };
  } catch (error) {
    if (!isRecord(error) || !Array.isArray(error['errors'])) throw error;
    for (const message of (error as unknown as Esbuild.BuildFailure).errors) {
      let entry = resolve(projectRoot, message.location?.file ?? '');
      for (let importer = importers.get(entry); importer !== undefined; importer = importers.get(entry))
        entry = importer;
      const { subject, loc } = blame(entry);
      bundling.reporter.report('plugin-load', placeOf(message, loc), `${subject} cannot be loaded: ${message.text}`);
    }
    return undefined;
  }
}
