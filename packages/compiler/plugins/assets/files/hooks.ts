import { isRecord } from '../../../base/index.ts';
import { nearest } from '../../../diagnostics/index.ts';
import { refuse } from '../../driver/capabilities.ts';
import { exportOf } from '../../driver/configuration.ts';
import { listenerOf, type Listener } from '../../driver/dispatch.ts';
import { describeValue, type LoadedPlugin } from '../../driver/plugins.ts';
import type { Runner } from '../../driver/runner.ts';
import { contextFor, type FilePlugin, type Services } from './context.ts';
import { PluginPaths } from './paths.ts';
import { readBridgeSettings, readPackPaths } from './settings.ts';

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

export interface FileListener extends Listener, FilePlugin {
  /** Set for a `load` hook that takes the file's handle in place of its data, as in early versions of bridge. */
  takesHandle: boolean;
}

/** Whether the function calls `getFile` on its second parameter. */
function callsGetFile(code: string): boolean {
  const [, parameter] = /^[^(]*\([^,()]+,\s*(\w+)/.exec(code) ?? [];
  return parameter !== undefined && new RegExp(`\\b${parameter}\\??\\.getFile\\(`).test(code);
}

/** Whether the code compares `mode` only with the names that bridge. itself uses, and not those of its guide. */
function expectsBridgeModes(code: string): boolean {
  const names = Array.from(code.matchAll(/\boptions\.mode\s*[!=]==?\s*["'](\w+)/g), ([, name]) => name);
  return names.length > 0 && names.every((name) => name === 'production' || name === 'development');
}

/** Whether the code tests a path against one that starts with `projectRoot`. */
function comparesWithRoot(code: string): boolean {
  return /(?:[!=]==?|\.startsWith\()\s*(?:`\$\{(?:\w+\.)?projectRoot\}|(?:\w+\.)?projectRoot\s*\+)/.test(code);
}

/** The `files` hooks of all plugins, in their order. */
export class FileHooks {
  /** The plugin that is running. */
  current: LoadedPlugin | undefined;
  private readonly runner: Runner;
  private readonly listeners = new Map<HookName, FileListener[]>();
  private readonly plugins: FilePlugin[] = [];

  constructor(runner: Runner) {
    this.runner = runner;
  }

  async add(plugin: LoadedPlugin, services: Services): Promise<void> {
    const { inputs, reporter } = this.runner.parts;
    const given = exportOf(plugin.object['files']);
    const activity = { subject: plugin.subject, hook: 'files', loc: plugin.origin.loc };
    this.current = plugin;
    const bridge = readBridgeSettings(plugin);
    const filePlugin = { plugin, bridge, paths: new PluginPaths(bridge?.name, readPackPaths(plugin)) };
    this.plugins.push(filePlugin);
    const hasMode = isRecord(plugin.options) && 'mode' in plugin.options;
    if (!bridge && !hasMode && typeof given === 'function' && expectsBridgeModes(String(given)))
      services.warnOfMissingSetting(
        plugin,
        "expects the mode 'production' or 'development', and gets 'build' or 'dev'",
      );
    const context = contextFor(filePlugin, services, inputs.around.mode ?? 'build');
    const hooks: unknown = await this.runner.run(activity, (): unknown =>
      typeof given === 'function' ? Reflect.apply(given, undefined, [context]) : given,
    );
    if (!isRecord(hooks))
      refuse(
        plugin,
        `its 'files' gives ${describeValue(hooks)}. Make it a function that returns hooks such as { transform() { } }`,
      );
    if (!bridge && !hooks['include'] && typeof given === 'function' && comparesWithRoot(String(given)))
      services.warnOfMissingSetting(plugin, "compares paths with 'projectRoot', and gets paths such as 'public/a.txt'");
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
        const takesHandle = known === 'load' && callsGetFile(String(hook));
        const listener = { ...listenerOf(plugin, `files.${known}`, handler), ...filePlugin, takesHandle };
        this.listeners.set(known, [...this.of(known), listener]);
      }
    }
  }

  of(name: HookName, ignoring?: ReadonlySet<LoadedPlugin>): FileListener[] {
    return (this.listeners.get(name) ?? []).filter(({ plugin }) => !ignoring?.has(plugin));
  }

  /** Whether a plugin that does not ignore the file wants it parsed as JSON. */
  wantsJson(path: string, ignoring: ReadonlySet<LoadedPlugin>): boolean {
    return this.plugins.some(({ plugin, bridge }) => !ignoring.has(plugin) && bridge?.isJson(path));
  }

  /** Switches to the path as the plugins that included it wrote it, or back. Gives false if that changes nothing. */
  useSpellings(path: string, areUsed: boolean): boolean {
    return this.plugins.filter(({ paths }) => paths.useSpelling(path, areUsed)).length > 0;
  }

  /** `path` is from the project. The hook gets it as its plugin names it. */
  async call(listener: FileListener, path?: string, ...more: unknown[]): Promise<unknown> {
    const { plugin, paths, handler, activity, usage } = listener;
    const outer = this.current;
    this.current = plugin;
    const about = path === undefined ? activity : { ...activity, hook: `${activity.hook} for ${path}` };
    const args = path === undefined ? [] : [paths.toPlugin(path), ...more];
    try {
      return await this.runner.run(about, () => handler.call(...args), usage);
    } finally {
      this.current = outer;
    }
  }

  async all(listeners: FileListener[], path?: string, ...more: unknown[]): Promise<unknown[]> {
    const results = [];
    for (const listener of listeners) results.push(await this.call(listener, path, ...more));
    return results;
  }

  /** Undefined for a file that is to have no output. */
  async outputPathOf(path: string): Promise<string | undefined> {
    let outPath = path;
    for (const listener of this.of('transformPath')) {
      const result = await this.call(listener, outPath);
      if (result === null) return undefined;
      if (typeof result === 'string' && result !== listener.paths.toPlugin(outPath))
        outPath = listener.paths.toOutput(result);
    }
    return outPath;
  }
}
