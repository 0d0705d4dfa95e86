import type { Phase, Reply } from '../driver/calls.ts';
import type { DriverSettings, PluginDriver } from '../driver/driver.ts';
import type { ThreadPool } from './pool.ts';

/** One project's plugins, from their loading until `close`. */
export interface PluginInstance {
  call(phase: Phase, args: unknown[]): Promise<Reply>;
  /** There if the plugins are not isolated. */
  driver?: PluginDriver;
  /** Gives the thread back to the host, or ends it. */
  close(): Promise<void>;
}

export interface InstanceOptions {
  /** A worker has its own globals, modules and environment, and can be ended in the middle of an endless loop. */
  isolated: boolean;
  /** Takes what isolated plugins print. */
  onOutput?: (text: string) => void;
  /** Answers the driver's `ask`, which blocks until then. */
  answer: (question: unknown) => unknown;
}

export interface HostOptions {
  /** For a watcher or a batch: when a thread had to be ended, its successor is started at once, in the background. */
  keepsSpare?: boolean;
  /** For a host that serves one build. Its thread starts sooner, because it does not prepare to be used again. */
  singleBuild?: boolean;
}

/** Where plugin code runs. Until its first `open` it has loaded and started nothing, so any build can afford one. */
export class PluginHost {
  private readonly options: HostOptions;
  private pool: Promise<ThreadPool> | undefined;
  private isClosed = false;

  constructor(options: HostOptions = {}) {
    this.options = options;
  }

  async open(settings: DriverSettings, options: InstanceOptions): Promise<PluginInstance> {
    if (!options.isolated) {
      const { openInThread } = await import('./in-thread.ts');
      return openInThread(settings, options.answer);
    }
    this.pool ??= import('./pool.ts').then(({ ThreadPool }) => new ThreadPool(this.options, this.isClosed));
    return (await this.pool).open(settings, options);
  }

  /** Ends all threads, also those of instances that are still open. A build that opens one later keeps no thread. */
  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.pool)?.close();
  }
}
