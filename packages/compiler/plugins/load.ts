import { basename, dirname } from 'node:path';
import { startOf } from '../ast/index.ts';
import { describeCause, relativePath } from '../base/index.ts';
import type { CacheStore, Inputs } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import {
  LoadCache,
  ModuleResolver,
  bundleModules,
  compileOnDemand,
  readConfigFile,
  repeatLookup,
  type Blame,
  type Bundle,
  type Bundling,
  type PluginCode,
} from '../loader/index.ts';
import { findMovedPlugin } from '../project/index.ts';
import { decodeText } from '../syntax/index.ts';
import type { LoadResult } from './driver/driver.ts';
import type { ModuleRequest, ModuleSource } from './driver/instantiate.ts';
import { PluginsStopped, type PluginSession } from './session.ts';

type Request = ModuleRequest & { from: string; isOptional?: boolean };

function stop(): never {
  throw new PluginsStopped();
}

function readText(inputs: Inputs, file: string, reporter: Reporter): string | undefined {
  try {
    return decodeText(inputs.file(file).bytes, file, reporter, 'invalid-config');
  } catch (error) {
    reporter.report(
      'unreadable-file',
      startOf(file),
      `This cannot be read: ${describeCause(error)}. Mend it, or remove it.`,
    );
    return undefined;
  }
}

async function addConfiguration(
  session: PluginSession,
  bundling: Bundling,
  path: string,
  level: number,
): Promise<Request[]> {
  const { inputs, reporter } = bundling;
  const file = inputs.pathOf(path);
  const text = readText(inputs, file, reporter) ?? stop();
  const read =
    (await bundling.cache.get(['configuration', path], (record) => {
      const onRead = (absolute: string): void => {
        const lookup = { kind: 'file', path: absolute } as const;
        record(lookup, repeatLookup(bundling, lookup));
      };
      onRead(path);
      return readConfigFile(path, file, text, reporter, onRead);
    })) ?? stop();
  const blame = { subject: basename(path), loc: startOf(file) };
  const content = read.script
    ? { bundle: (await bundleModules(bundling, [path], () => blame)) ?? stop() }
    : { data: read.data };
  const requests = await session.call('addConfiguration', { file, text, level }, content);
  return requests.map((request) => ({ ...request, from: dirname(path) }));
}

function fixForPath(source: string, from: string, workspaceRoot: string): string {
  const moved = findMovedPlugin(source, workspaceRoot);
  if (moved === undefined)
    return 'A path starts at the folder of the file that names it. If the plugin is gone, remove this entry.';
  return `If it has moved, write '${relativePath(from, moved).replace(/^(?!\.\.\/)/, './')}'.`;
}

function locate(
  { inputs, resolver, reporter, allowed }: Bundling,
  requests: Request[],
  bundled: string[],
): ModuleSource[] {
  const sources = requests.flatMap(({ entry, origin, from, isOptional }): ModuleSource[] => {
    const found = resolver.resolve(origin.source, from);
    if (!found && isOptional) return [];
    if (!found || found.kind === 'builtin') {
      const isLocal = resolver.resolve(`./${origin.source}`, from) !== undefined;
      const fix = origin.source.startsWith('.')
        ? fixForPath(origin.source, from, inputs.workspaceRoot)
        : isLocal
          ? `For the file, write './${origin.source}'.`
          : origin.source.startsWith('faucet-pipeline-')
            ? 'Install the package.'
            : 'Install the package, or start a path with ./.';
      reporter.report('plugin-load', origin.loc, `Plugin '${origin.source}' cannot be found. ${fix}`);
      return [];
    }
    // An installed plugin is left to Node, unless its imports have to be checked.
    if ((found.kind === 'source' || allowed) && !bundled.includes(found.path)) bundled.push(found.path);
    return [
      {
        entry,
        origin,
        path: found.path,
        bundled: bundled.includes(found.path) ? bundled.indexOf(found.path) : undefined,
      },
    ];
  });
  return requests.every(({ entry, isOptional }) => isOptional || sources.some((source) => source.entry === entry))
    ? sources
    : stop();
}

async function findModules(bundling: Bundling, requests: Request[]): Promise<[ModuleSource[], Bundle | undefined]> {
  const { reporter } = bundling;
  const bundled: string[] = [];
  const sources = locate(bundling, requests, bundled);
  const blame: Blame = (file) => {
    const origin = sources.find(({ path }) => path === file)?.origin;
    return { subject: origin ? `Plugin '${origin.source}'` : 'A plugin', loc: origin?.loc ?? reporter.projectLoc };
  };
  const bundle = bundled.length > 0 ? ((await bundleModules(bundling, bundled, blame)) ?? stop()) : undefined;
  return [sources, bundle];
}

interface Loading extends Omit<Bundling, 'resolver' | 'cache'> {
  store: CacheStore | undefined;
  shared: PluginCode | undefined;
  /** Whether the build may write to its cache. */
  saves: boolean;
}

/** Loads the configurations, from the workspace's on, and the plugins that they name. `extra` follows those. */
export async function loadPlugins(
  session: PluginSession,
  configs: string[],
  extra: unknown[],
  { inputs, reporter, allowed, store, shared, saves }: Loading,
): Promise<LoadResult> {
  const resolving = { inputs, reporter, allowed, resolver: new ModuleResolver(inputs) };
  const cache = new LoadCache({ reporter, store, shared, repeat: (lookup) => repeatLookup(resolving, lookup) });
  const bundling = { ...resolving, cache };
  session.compile = (path, source) => compileOnDemand(cache, path, source, saves);
  // A plugin's relative paths start there.
  inputs.note({ kind: 'cwd' });
  const requests: Request[] = [];
  for (const [level, path] of configs.entries())
    requests.push(...(await addConfiguration(session, bundling, path, level)));
  if (extra.length > 0) {
    const added = await session.call(
      'addConfiguration',
      { file: reporter.projectLoc.file, text: '', level: configs.length },
      { data: extra },
    );
    requests.push(...added.map((request) => ({ ...request, from: inputs.around.cwd })));
  }
  const loaded = await session.call('load', ...(await findModules(bundling, requests)));
  const { assets } = loaded;
  if (assets) await session.call('loadPipelines', ...(await findModules(bundling, assets.requests)));
  if (saves) cache.save();
  return loaded;
}
