import type { Surroundings } from '../../cache/index.ts';
import type { DriverSettings } from '../driver/driver.ts';
import { failed } from '../driver/runner.ts';
import type { HostOptions, InstanceOptions, PluginInstance } from './index.ts';
import { PluginThread } from './thread.ts';

type Environment = Surroundings['env'];

/** Each thread holds some ten megabytes, and builds come one at a time. */
const MAX_IDLE_THREADS = 2;
/** While threads keep being ended, one in so many is still prepared for reuse. */
const REUSE_RETRY_INTERVAL = 8;

/** The variables that Node reads once, as a thread starts. All others can be exchanged in a running thread. */
function startupVariables(env: Environment): string {
  const names = Object.keys(env).filter((name) => /^(NODE_(?!ENV$).*|HOME|USERPROFILE)$/i.test(name));
  return JSON.stringify(names.sort().map((name) => [name, env[name]]));
}

/** Lends each instance a thread, and keeps the threads that come back as good as new. */
export class ThreadPool {
  private readonly options: HostOptions;
  /** All threads that have not been ended, each with the startup variables that it has. */
  private readonly threads = new Map<PluginThread, string>();
  /** The oldest comes first. */
  private readonly idle = new Set<PluginThread>();
  private isClosed: boolean;
  /** How many threads in a row have come back unfit for another instance. */
  private endedInARow = 0;

  constructor(options: HostOptions, isClosed: boolean) {
    this.options = options;
    this.isClosed = isClosed;
  }

  open(settings: DriverSettings, options: InstanceOptions): PluginInstance {
    const { env } = settings.around;
    const thread = this.findIdle(env) ?? this.start(env);
    thread.open(settings, options);
    this.idle.delete(thread);
    let closing: Promise<void> | undefined;
    return {
      async call(phase, args) {
        // The thread may be serving another project by now.
        if (closing) {
          const activity = { subject: 'A plugin', hook: phase, loc: settings.projectLoc };
          return { failure: failed(activity, 'it has been closed.').finding };
        }
        return thread.call(phase, args);
      },
      close: () => (closing ??= this.takeBack(thread, env)),
    };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.threads.keys()].map((thread) => this.end(thread)));
  }

  private findIdle(env: Environment): PluginThread | undefined {
    const variables = startupVariables(env);
    return [...this.idle].find((thread) => thread.isAlive && this.threads.get(thread) === variables);
  }

  private start(env: Environment): PluginThread {
    // Where plugins spoil every thread, as installed packages do, preparing each for reuse would be wasted.
    const isWorthTrying = this.endedInARow < 2 || this.endedInARow % REUSE_RETRY_INTERVAL === 0;
    const thread = new PluginThread(env, !this.options.singleBuild && isWorthTrying);
    this.threads.set(thread, startupVariables(env));
    return thread;
  }

  private async takeBack(thread: PluginThread, env: Environment): Promise<void> {
    if (!this.isClosed && (await thread.reset())) {
      this.endedInARow = 0;
      return this.keep(thread);
    }
    this.endedInARow++;
    const needsSpare = this.options.keepsSpare && !this.isClosed && !this.findIdle(env);
    await Promise.all([this.end(thread), needsSpare ? this.keep(this.start(env)) : undefined]);
  }

  private async keep(thread: PluginThread): Promise<void> {
    this.idle.add(thread);
    const [oldest] = this.idle;
    if (oldest && this.idle.size > MAX_IDLE_THREADS) await this.end(oldest);
  }

  private async end(thread: PluginThread): Promise<void> {
    this.idle.delete(thread);
    await thread.end();
    this.threads.delete(thread);
  }
}
