import type { AsyncLocalStorage } from 'node:async_hooks';
import { readScope, unobserved } from '../../base/index.ts';
import type { Inputs } from '../../cache/index.ts';
import type { ModuleInputs } from './module-inputs.ts';
import type { Recording } from './recording.ts';

/** The plugin code that is running, and where to note what it reads and does. */
export interface PluginScope {
  inputs: Inputs;
  /** Takes what plugin code prints, and its side effects. */
  recording: Recording;
  /** Takes what plugin code learns by loading modules. */
  moduleInputs: ModuleInputs;
  /** Who is reading, for messages. */
  name: string;
  /** Set for a pipeline, whose libraries look around in ways that shape no result. */
  isTool?: boolean;
}

export const pluginScope = readScope as AsyncLocalStorage<PluginScope | undefined>;

/** Calls `work` if plugin code is running. What `work` reads is the compiler's own business. */
export function inScope(work: (scope: PluginScope) => void): void {
  const scope = pluginScope.getStore();
  if (scope) unobserved(() => work(scope));
}
