import { callDriver } from '../driver/calls.ts';
import { PluginDriver, type DriverSettings } from '../driver/driver.ts';
import type { InstanceOptions, PluginInstance } from './index.ts';

/** Runs plugins in the compiler's own thread, where nothing has to be copied and nothing can be taken back. */
export function openInThread(settings: DriverSettings, answer: InstanceOptions['answer']): PluginInstance {
  const driver = new PluginDriver(settings, answer);
  return { driver, call: (phase, args) => callDriver(driver, phase, args), close: () => Promise.resolve() };
}
