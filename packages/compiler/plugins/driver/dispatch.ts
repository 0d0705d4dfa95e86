import type { Handler, LoadedPlugin } from './plugins.ts';
import type { Activity, Runner, Usage } from './runner.ts';

export type HookCall = [hook: string, args: unknown[]];

type AfterEach = (plugin: LoadedPlugin, result: unknown) => void;

export interface Listener {
  plugin: LoadedPlugin;
  handler: Handler;
  activity: Activity;
  usage: Usage;
}

export function listenerOf(plugin: LoadedPlugin, hook: string, handler: Handler): Listener {
  const usage = plugin.usage.get(hook) ?? { ms: 0, kilobytes: 0 };
  plugin.usage.set(hook, usage);
  return { plugin, handler, usage, activity: { subject: plugin.subject, hook, loc: plugin.origin.loc } };
}

/** Calls a hook on the plugins that have it, one after the other. */
export class Dispatcher {
  private readonly plugins: LoadedPlugin[];
  private readonly runner: Runner;
  private readonly contextOf: (plugin: LoadedPlugin) => unknown;
  private readonly sorted = new Map<string, Listener[]>();

  constructor(plugins: LoadedPlugin[], runner: Runner, contextOf: (plugin: LoadedPlugin) => unknown) {
    this.plugins = plugins;
    this.runner = runner;
    this.contextOf = contextOf;
  }

  listeners(hook: string): Listener[] {
    let listeners = this.sorted.get(hook);
    if (!listeners) {
      listeners = this.plugins.flatMap((plugin) =>
        [plugin.handlers.get(hook) ?? []].flat().map((handler) => listenerOf(plugin, hook, handler)),
      );
      this.sorted.set(
        hook,
        listeners.sort((a, b) => a.handler.rank - b.handler.rank),
      );
    }
    return listeners;
  }

  invoke({ plugin, handler, activity, usage }: Listener, args: unknown[]): unknown {
    return this.runner.run(activity, () => handler.call(...args, this.contextOf(plugin)), usage);
  }

  /** `afterEach` sees what each plugin did before the next one runs. */
  call(hook: string, args: unknown[], afterEach?: AfterEach): Promise<void> {
    return this.callInTurn([[hook, args]], afterEach);
  }

  callInTurn(calls: HookCall[], afterEach?: AfterEach): Promise<void> {
    // Guarding a series against endless loops starts a thread, which most hooks, having no listener, can do without.
    if (calls.every(([hook]) => this.listeners(hook).length === 0)) return Promise.resolve();
    return this.runner.drive(this.invocations(calls, afterEach));
  }

  private *invocations(calls: HookCall[], afterEach?: AfterEach): Generator<unknown, void> {
    for (const [hook, args] of calls) {
      for (const listener of this.listeners(hook)) {
        const result: unknown = yield this.invoke(listener, args);
        afterEach?.(listener.plugin, result);
        if (result && !listener.handler.chaining) break;
      }
    }
  }
}
