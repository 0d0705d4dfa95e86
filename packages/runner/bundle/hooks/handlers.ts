import { isRecord } from '../../../compiler/base/index.ts';
import { nearest } from '../../../compiler/diagnostics/index.ts';
import {
  describeValue,
  expand,
  exportOf,
  readHandler,
  refuse,
  type Activity,
  type LoadedPlugin,
  type Runner,
} from '../../../compiler/plugins/index.ts';

const HOOKS = [
  'setup',
  'buildStart',
  'resolve',
  'load',
  'parsed',
  'transform',
  'transformStyle',
  'transformHtml',
  'buildEnd',
] as const;

export type HookName = (typeof HOOKS)[number];

export interface BundleListener {
  plugin: LoadedPlugin;
  hook: HookName;
  cache: Map<unknown, unknown>;
  handler: (this: object, ...args: unknown[]) => unknown;
  rank: number;
  chaining: boolean;
}

function activityOf({ plugin, hook }: BundleListener, source: string | undefined): Activity {
  const name = `bundle.${hook}${source === undefined ? '' : ` for ${source}`}`;
  return { subject: plugin.subject, hook: name, loc: plugin.origin.loc };
}

/** The `bundle` hooks of all plugins, in their order. */
export class Handlers {
  readonly runner: Runner;
  /** The type of module that each further extension stands for. */
  readonly extensions = new Map<string, string>();
  private readonly listeners: BundleListener[] = [];

  constructor(runner: Runner) {
    this.runner = runner;
  }

  async add(plugin: LoadedPlugin): Promise<void> {
    const activity = { subject: plugin.subject, hook: 'bundle', loc: plugin.origin.loc };
    const given: unknown = await this.runner.run(activity, () =>
      expand(exportOf(plugin.object['bundle']), plugin.options),
    );
    for (const hooks of [given].flat()) {
      if (!isRecord(hooks))
        refuse(
          plugin,
          `its 'bundle' gives ${describeValue(hooks)}. Make it an object of hooks, such as { load() { } }`,
        );
      this.addHooks(plugin, hooks);
    }
  }

  of(hook: HookName): BundleListener[] {
    return this.listeners.filter((listener) => listener.hook === hook).sort((a, b) => a.rank - b.rank);
  }

  /** Runs code of the plugin's: the hook itself, or the visitor that it gave. */
  async run(listener: BundleListener, source: string | undefined, code: () => unknown): Promise<unknown> {
    return this.runner.run(activityOf(listener, source), code);
  }

  /** For a walk that several plugins share: an error from now on is this one's. */
  blame(listener: BundleListener, source: string): void {
    this.runner.activity = activityOf(listener, source);
  }

  private addHooks(plugin: LoadedPlugin, hooks: Record<string, unknown>): void {
    const cache = new Map<unknown, unknown>();
    for (const hook of HOOKS.filter((name) => hooks[name])) {
      const { rank, chaining } = readHandler(hooks, hook, (problem) => refuse(plugin, problem));
      const given = hooks[hook];
      const handler = (isRecord(given) ? given['handler'] : given) as BundleListener['handler'];
      const listener = { plugin, hook, cache, handler, rank, chaining };
      // In Toypack, the last to ask for an early place gets the earliest.
      if (!chaining || (isRecord(given) && given['order'] === 'pre')) this.listeners.unshift(listener);
      else this.listeners.push(listener);
    }
    for (const pair of [hooks['extensions'] ?? []].flat()) {
      const [type, extension] = Array.isArray(pair) ? (pair as unknown[]) : [];
      if (typeof extension !== 'string' || (type !== 'script' && type !== 'style' && type !== 'resource'))
        refuse(plugin, "its 'extensions' must look like [['style', '.scss']], with 'script', 'style' or 'resource'");
      this.extensions.set(extension, type);
    }
    for (const name of Object.keys(hooks)) {
      const near = HOOKS.some((hook) => hook === name) ? undefined : nearest(name, HOOKS);
      if (near !== undefined && typeof hooks[name] === 'function')
        this.runner.parts.reporter.report(
          'unknown-hook',
          plugin.origin.loc,
          `${plugin.subject} has '${name}' in its 'bundle', which is not a hook. Did you mean '${near}'?`,
        );
    }
  }
}
