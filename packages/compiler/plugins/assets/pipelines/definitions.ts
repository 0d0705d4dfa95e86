import { dirname, resolve } from 'node:path';
import type { Loc } from '../../../ast/index.ts';
import { isRecord } from '../../../base/index.ts';
import { oneOf, type Reporter } from '../../../diagnostics/index.ts';
import { exportOf } from '../../driver/configuration.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import { PluginFailure } from '../../driver/runner.ts';
import { OWN_KEYS, type AssetSettings } from '../settings.ts';

export const BUCKETS = ['static', 'scripts', 'styles', 'markup'] as const;

/** These keys of `assets` find their package by themselves, as in faucet. */
export const USUAL_PIPELINES = new Map(
  Object.entries({
    static: 'static',
    assets: 'static',
    images: 'static',
    js: 'scripts',
    css: 'styles',
    sass: 'styles',
  }),
);

/** A pipeline as it is declared. A module that is named can fill in the rest. */
export interface Declared {
  key?: unknown;
  bucket?: unknown;
  plugin: unknown;
  /** The folder that a name is looked for from. */
  from: string;
  loc: Loc;
  /** Set for a usual package, which another pipeline of its key replaces. */
  isFallback?: boolean;
}

export interface Pipeline {
  key: string;
  bucket: (typeof BUCKETS)[number];
  loc: Loc;
  /** Gives faucet's `plugin` function. */
  load(): Promise<unknown>;
}

export function packageFor(key: string): string {
  return `faucet-pipeline-${key}`;
}

/** Knowing its key and bucket by its name saves loading a package whose results are cached. */
function usual(plugin: unknown): Partial<Declared> {
  const [key, bucket] = [...USUAL_PIPELINES].find(([name]) => packageFor(name) === plugin) ?? [];
  return { key, bucket };
}

function entriesOf(given: unknown, from: string, loc: Loc): Declared[] {
  const isByKey = isRecord(given) && !('plugin' in given);
  const items = isByKey
    ? Object.entries(given).map(([key, item]) => ({ ...(isRecord(item) ? item : { plugin: item }), key }))
    : [given ?? []].flat();
  return items.map((written: unknown) => {
    const item = exportOf(written);
    return { ...(isRecord(item) ? { plugin: undefined, ...item } : { ...usual(item), plugin: item }), from, loc };
  });
}

export function declaredPipelines(plugins: LoadedPlugin[], settings: AssetSettings, projectRoot: string): Declared[] {
  const folderOf = (file: string): string => dirname(resolve(projectRoot, file));
  const { values, config } = settings;
  const own = [
    ...plugins.flatMap(({ object, path, origin: { loc } }) =>
      entriesOf(object['pipelines'], folderOf(path ?? loc.file), loc),
    ),
    ...entriesOf(values['plugins'], folderOf(config.file), settings.placeOf('plugins')),
  ];
  const implied = [...USUAL_PIPELINES.keys()].filter((key) => values[key] && !own.some((one) => one.key === key));
  return [
    ...own.filter(({ key }) => typeof key !== 'string' || values[key]),
    ...implied.flatMap((key) =>
      entriesOf(packageFor(key), folderOf(config.file), settings.placeOf(key)).map((one) => ({
        ...one,
        isFallback: true,
      })),
    ),
  ];
}

/** Those that `assets` configures, in the order that they run. `importModule` loads what a declaration names. */
export async function resolvePipelines(
  declared: Declared[],
  settings: AssetSettings,
  importModule: (one: Declared) => Promise<unknown>,
  reporter: Reporter,
): Promise<Pipeline[]> {
  const pipelines = new Map<string, Pipeline>();
  for (const one of declared) {
    const { loc } = one;
    function refuse(problem: string): never {
      throw new PluginFailure('plugin-load', loc, problem);
    }
    const exported = async (): Promise<unknown> =>
      typeof one.plugin === 'string' ? exportOf(await importModule(one)) : one.plugin;
    const own = one.key !== undefined && one.bucket !== undefined ? undefined : await exported();
    const [key, written] = [
      one.key ?? (isRecord(own) ? own['key'] : undefined),
      one.bucket ?? (isRecord(own) ? own['bucket'] : undefined),
    ];
    const bucket = BUCKETS.find((name) => name === written);
    if (typeof key !== 'string') refuse("A pipeline needs a key. Write { key: 'name', bucket: 'static', plugin }.");
    if (!bucket) refuse(`The bucket of the pipeline '${key}' must be ${oneOf(BUCKETS)}.`);
    if (pipelines.has(key) && one.isFallback) continue;
    if (pipelines.has(key) || OWN_KEYS.includes(key)) refuse(`The key '${key}' is taken. Give this pipeline another.`);
    const load = async (): Promise<unknown> =>
      [await exported()].map((value) => (isRecord(value) ? value['plugin'] : value))[0];
    pipelines.set(key, { key, bucket, loc, load });
  }
  for (const name of Object.keys(settings.values).filter(
    (key) => settings.values[key] && !OWN_KEYS.includes(key) && !pipelines.has(key),
  )) {
    const candidates = [...OWN_KEYS, ...USUAL_PIPELINES.keys(), ...pipelines.keys()];
    const fix = "List its pipeline under a plugin's 'pipelines'.";
    reporter.misspelt('unknown-config-key', {
      name,
      loc: settings.placeOf(name),
      problem: `No pipeline has the key '${name}'.`,
      candidates,
      fix,
    });
  }
  return BUCKETS.flatMap((bucket) =>
    [...pipelines.values()].filter((one) => one.bucket === bucket && settings.values[one.key]),
  );
}
