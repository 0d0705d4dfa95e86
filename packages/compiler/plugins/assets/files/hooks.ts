import { posix } from 'node:path';
import { isRecord } from '../../../base/index.ts';
import { nearest } from '../../../diagnostics/index.ts';
import { refuse } from '../../driver/capabilities.ts';
import { exportOf } from '../../driver/configuration.ts';
import { listenerOf, type Listener } from '../../driver/dispatch.ts';
import { describeValue, type LoadedPlugin } from '../../driver/plugins.ts';
import type { Runner } from '../../driver/runner.ts';
import type { FileSystem } from './file-system.ts';

const HOOKS = [
  'buildStart',
  'include',
  'ignore',
  'transformPath',
  'read',
  'load',
  'registerAliases',
  'require',
  'transform',
  'finalizeBuild',
  'beforeFileUnlinked',
  'buildEnd',
] as const;

type HookName = (typeof HOOKS)[number];

/** What a plugin's factory gets, besides its own options. */
interface Services {
  fileSystem: FileSystem;
  outputFileSystem: FileSystem;
  compileFiles(paths: string[], virtual?: boolean): Promise<void>;
  getAliases(path: string): string[];
}

function contextFor({ options: given, object }: LoadedPlugin, services: Services, mode: 'dev' | 'build'): object {
  const options = isRecord(given) ? given : {};
  const packPaths = isRecord(object['packPaths']) ? object['packPaths'] : {};
  const resolvePackPath = (pack = '', path = ''): string =>
    posix.join(typeof packPaths[pack] === 'string' ? packPaths[pack] : '.', path);
  return {
    ...services,
    options: { mode, buildType: 'fullBuild', isFileRequest: false, restartDevServer: false, ...options },
    projectRoot: '.',
    projectConfig: { resolvePackPath, getRelativePackRoot: resolvePackPath, get: () => options },
    // Only bridge. knows the types of Minecraft's files.
    fileType: { getId: () => 'unknown', get: () => undefined },
    hasComMojangDirectory: false,
    targetVersion: options['targetVersion'],
    console,
  };
}

/** The `files` hooks of all plugins, in their order. */
export class FileHooks {
  /** The plugin that is running. */
  current: LoadedPlugin | undefined;
  private readonly runner: Runner;
  private readonly listeners = new Map<HookName, Listener[]>();

  constructor(runner: Runner) {
    this.runner = runner;
  }

  async add(plugin: LoadedPlugin, services: Services): Promise<void> {
    const { inputs, reporter } = this.runner.parts;
    const given = exportOf(plugin.object['files']);
    const activity = { subject: plugin.subject, hook: 'files', loc: plugin.origin.loc };
    this.current = plugin;
    const context = contextFor(plugin, services, inputs.around.mode ?? 'build');
    const hooks: unknown = await this.runner.run(activity, (): unknown =>
      typeof given === 'function' ? Reflect.apply(given, undefined, [context]) : given,
    );
    if (!isRecord(hooks))
      refuse(
        plugin,
        `its 'files' gives ${describeValue(hooks)}. Make it a function that returns hooks such as { transform() { } }`,
      );
    for (const [name, hook] of Object.entries(hooks)) {
      const known = HOOKS.find((candidate) => candidate === name);
      const near = known ?? nearest(name, HOOKS);
      if (typeof hook !== 'function' || near === undefined) continue;
      if (!known)
        reporter.report(
          'unknown-hook',
          plugin.origin.loc,
          `${plugin.subject} has '${name}' in its 'files', which is not a hook. Did you mean '${near}'?`,
        );
      else {
        const handler = {
          call: (...args: unknown[]): unknown => Reflect.apply(hook, hooks, args),
          rank: 0,
          chaining: true,
        };
        this.listeners.set(known, [...this.of(known), listenerOf(plugin, `files.${known}`, handler)]);
      }
    }
  }

  of(name: HookName, ignoring?: ReadonlySet<LoadedPlugin>): Listener[] {
    return (this.listeners.get(name) ?? []).filter(({ plugin }) => !ignoring?.has(plugin));
  }

  async call({ plugin, handler, activity, usage }: Listener, ...args: unknown[]): Promise<unknown> {
    const outer = this.current;
    this.current = plugin;
    const about = typeof args[0] === 'string' ? { ...activity, hook: `${activity.hook} for ${args[0]}` } : activity;
    const result: unknown = await this.runner.run(about, () => handler.call(...args), usage);
    this.current = outer;
    return result;
  }

  async all(listeners: Listener[], ...args: unknown[]): Promise<unknown[]> {
    const results = [];
    for (const listener of listeners) results.push(await this.call(listener, ...args));
    return results;
  }

  /** Each gets what the one before it gave. A null at the end undoes them all. */
  async chain(listeners: Listener[], path: string, start: unknown, ...more: unknown[]): Promise<unknown> {
    let data = start;
    for (const listener of listeners) {
      const result = await this.call(listener, path, data, ...more);
      if (result !== undefined) data = result;
    }
    return data ?? start;
  }

  async first(listeners: Listener[], counts: (result: unknown) => boolean, ...args: unknown[]): Promise<unknown> {
    for (const listener of listeners) {
      const result = await this.call(listener, ...args);
      if (counts(result)) return result;
    }
    return undefined;
  }
}
