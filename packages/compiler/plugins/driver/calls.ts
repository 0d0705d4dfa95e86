import type { Finding } from '../../diagnostics/index.ts';
import type { Effects, PluginDriver } from './driver.ts';
import { PluginFailure } from './runner.ts';

export type Phase =
  | 'addConfiguration'
  | 'load'
  | 'loadPipelines'
  | 'buildAssets'
  | 'buildStart'
  | 'extend'
  | 'analyse'
  | 'each'
  | 'collect'
  | 'parseCommands'
  | 'suggestArguments'
  | 'beforeGenerate'
  | 'afterGenerate'
  | 'buildEnd';

export interface Reply {
  value?: unknown;
  failure?: Finding;
  effects?: Effects;
}

/** Runs one phase. An error that plugin code throws from a timer, or a promise that it drops, fails the phase too. */
export async function callDriver(driver: PluginDriver, phase: Phase, args: unknown[]): Promise<Reply> {
  let onStray: (error: unknown) => void = () => undefined;
  const stray = new Promise((_, reject) => {
    onStray = (error) => reject(driver.runner.failure(error));
  });
  process.on('uncaughtException', onStray).on('unhandledRejection', onStray);
  try {
    const work = async (): Promise<unknown> => {
      const value: unknown = await Reflect.apply(driver[phase], driver, args);
      // Node reports a dropped promise only once the queue has drained.
      await new Promise(setImmediate);
      return value;
    };
    const value = await Promise.race([work(), stray]);
    driver.checkRules();
    return { value, effects: driver.takeEffects() };
  } catch (error) {
    if (!(error instanceof PluginFailure)) throw error;
    return { failure: error.finding, effects: driver.takeEffects() };
  } finally {
    process.off('uncaughtException', onStray).off('unhandledRejection', onStray);
  }
}
