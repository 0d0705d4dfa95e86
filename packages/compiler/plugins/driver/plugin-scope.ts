import type { AsyncLocalStorage } from 'node:async_hooks';
import { readScope } from '../../base/index.ts';
import type { Inputs } from '../../cache/index.ts';
import type { Recording } from './recording.ts';

/** The plugin code that is running, and where to note what it reads and does. */
export interface PluginScope {
  inputs: Inputs;
  /** Takes what plugin code prints, and its side effects. */
  recording: Recording;
  /** Who is reading, for messages. */
  name: string;
  /** Files that plugin code wrote itself, which are no inputs. */
  written: Set<string>;
  /** Set for a pipeline, whose libraries look around in ways that shape no result. */
  isTool?: boolean;
}

export const pluginScope = readScope as AsyncLocalStorage<PluginScope | undefined>;
