import { pathToFileURL } from 'node:url';
import { importModule } from '../../base/index.ts';
import type { Bundle } from '../../loader/index.ts';
import { explainFactoryError } from './bare-plugins.ts';
import { exportOf, type Entry } from './configuration.ts';
import { beforeLoading } from './module-loads.ts';
import { overridden, readPlugin, type LoadedPlugin, type Origin } from './plugins.ts';
import type { Runner } from './runner.ts';
import type { UserCode } from './user-code.ts';

/** A module that an entry names. */
export interface ModuleRequest {
  entry: number;
  origin: Origin;
}

/** Its file, and its place in the bundle unless Node is to load it. */
export interface ModuleSource extends ModuleRequest {
  path: string;
  bundled: number | undefined;
}

/** The plugins that an entry gives. */
export async function expand(value: unknown, options: unknown): Promise<unknown[]> {
  if (typeof value === 'function') {
    const isClass = /^class\b/.test(Function.prototype.toString.call(value));
    const made: unknown = isClass
      ? Reflect.construct(value, [options ?? {}])
      : await Reflect.apply(value, undefined, [options ?? {}]);
    return [made].flat();
  }
  if (!Array.isArray(value)) return [await value];
  const plugins: unknown[] = [];
  for (const item of value.filter(Boolean)) plugins.push(...(await expand(item, options)));
  return plugins;
}

export function moduleImporter(
  bundle: Bundle | undefined,
  userCode: UserCode,
): (source: ModuleSource) => Promise<unknown> {
  return async ({ path, bundled }) => {
    if (!bundle || bundled === undefined) {
      beforeLoading(path);
      return importModule(pathToFileURL(path).href);
    }
    return userCode.import(bundle, bundled);
  };
}

/** Loads each entry's module and calls its factory. */
export async function instantiate(
  entries: Entry[],
  sources: ModuleSource[],
  bundle: Bundle | undefined,
  runner: Runner,
): Promise<LoadedPlugin[]> {
  const { userCode, reporter } = runner.parts;
  const located = entries.map((entry, index) => ({
    ...entry,
    source: sources.find((source) => source.entry === index),
  }));
  const importModule = moduleImporter(bundle, userCode);

  const plugins: LoadedPlugin[] = [];
  for (const { value, options, origin, source } of overridden(located, (entry) => entry.source?.path)) {
    const activity = {
      subject: source ? `Plugin '${origin.source}'` : 'An inline plugin',
      hook: 'load',
      loc: origin.loc,
    };
    let exported: unknown;
    const objects = await runner.run(activity, async () => {
      exported = exportOf(source ? await importModule(source) : value);
      return expand(exported, options).catch((error: unknown) =>
        explainFactoryError(error, { exported, options, source: origin.source }),
      );
    });
    plugins.push(
      ...[objects]
        .flat()
        .map((object) => ({ ...readPlugin(object, origin, options, reporter, exported), path: source?.path })),
    );
  }
  return overridden(plugins, ({ name, origin }) => (name === origin.source ? undefined : name));
}
