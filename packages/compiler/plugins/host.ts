import { Worker } from 'node:worker_threads';
import type { SourceFile } from '../project/source-reader.ts';
import { toSent } from './ast/transfer.ts';
import { callDriver, type Phase, type Reply } from './driver/calls.ts';
import { PluginDriver, type DriverSettings } from './driver/driver.ts';
import { failed, timedOut, type Activity } from './driver/runner.ts';

/** Where plugin code runs. */
export interface PluginHost {
  call(phase: Phase, args: unknown[]): Promise<Reply>;
  close(): Promise<unknown>;
  /** There if the plugins are in this thread. */
  driver?: PluginDriver;
}

export type WorkerMessage =
  | { activity: Activity | undefined }
  | { reply: Reply }
  | { crash: string }
  | { output: string; stream: 'stdout' | 'stderr' };

/** The driver's own timer gives the better message, so it gets the first chance. */
const GRACE_MS = 250;

export function hostInThread(settings: DriverSettings): PluginHost {
  const driver = new PluginDriver(settings);
  return { driver, call: (phase, args) => callDriver(driver, phase, args), close: () => Promise.resolve() };
}

/** A worker has its own globals, modules and environment, and can be ended in the middle of an endless loop. */
export function hostInWorker(settings: DriverSettings, onOutput?: (text: string) => void): PluginHost {
  const { timeoutMs } = settings.limits;
  const worker = new Worker(new URL('plugin-worker.cjs', import.meta.url), {
    workerData: settings,
    env: { ...settings.around.env },
    execArgv: [],
  });
  let latest: Activity = { subject: 'A plugin', hook: 'load', loc: settings.projectLoc };
  let watchdog: NodeJS.Timeout | undefined;
  let answer: (reply: Reply) => void = () => undefined;
  let death: Reply | undefined;
  const die = (reply: Reply): void => answer((death ??= reply));

  worker.on('message', (message: WorkerMessage) => {
    if ('output' in message) {
      if (onOutput) onOutput(message.output);
      else process[message.stream].write(message.output);
      return;
    }
    clearTimeout(watchdog);
    if ('reply' in message) answer(message.reply);
    else if ('crash' in message) die({ failure: failed(latest, message.crash).finding });
    else if (message.activity) {
      latest = message.activity;
      watchdog = setTimeout(() => die({ failure: timedOut(latest, timeoutMs).finding }), timeoutMs + GRACE_MS);
    }
  });
  worker.on('error', (error) => die({ failure: failed(latest, error).finding }));
  worker.on('exit', () => die({ failure: failed(latest, 'it ended its thread.').finding }));

  return {
    call: (phase, args) =>
      new Promise((resolve) => {
        answer = resolve;
        if (death) resolve(death);
        else
          worker.postMessage({
            phase,
            args: phase === 'analyse' ? args.with(0, (args[0] as SourceFile[]).map(toSent)) : args,
          });
      }),
    close() {
      clearTimeout(watchdog);
      return worker.terminate();
    },
  };
}
