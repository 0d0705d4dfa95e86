import type { CacheStore, Inputs } from '../../cache/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import type { Graph } from '../../engine/index.ts';
import type { PluginCode } from '../../loader/index.ts';
import type { PluginHost } from '../host/index.ts';
import type { PluginSession } from '../session.ts';

/** What the builds of one project hand on to each other in a process that outlives them. */
export interface KeptPlugins {
  /** The instance that ran last, and the key of the load that it belongs to. */
  session?: { session: PluginSession; loadId: string };
  /** What the last build of the assets gave. */
  assets?: { id: string; built: unknown };
}

/** How a build runs its plugins. */
export interface PluginRequest {
  /** Configurations and bundled plugins, kept between the builds of one process. */
  pluginCode?: PluginCode;
  /** Keeps the threads of isolated plugins between builds. Without it, a build has a host of its own. */
  pluginHost?: PluginHost;
  /** For a watcher. */
  keptPlugins?: KeptPlugins;
  /** Entries that follow those of the configuration. */
  plugins?: unknown[];
  /** Runs plugins in a worker, so that nothing of theirs stays in this process. */
  isolate?: boolean;
  /** Takes what isolated plugins print. */
  onOutput?: (text: string) => void;
  /** For the doctor: measures each hook's memory, holds it to the default time budget, and looks for hooks that keep state. */
  profile?: boolean;
}

/** What the plugins need of a build. */
export interface PluginBuild {
  request: PluginRequest & { goal: string };
  inputs: Inputs;
  reporter: Reporter;
  graph: Graph;
  store: CacheStore | undefined;
  /** The texts that were compiled, for code frames. */
  texts: Map<string, string>;
  endStage(name: string): void;
}
