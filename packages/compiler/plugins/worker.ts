// The entry of the thread that isolated plugins run in.
import { parentPort, workerData } from 'node:worker_threads';
import { captureOutput } from '../capture-output.ts';
import { fromSent, type SentFile } from './ast/transfer.ts';
import { callDriver, type Phase } from './driver/calls.ts';
import { PluginDriver, type DriverSettings } from './driver/driver.ts';
import type { WorkerMessage } from './host.ts';

// Held from the start, as plugin code may replace globals.
const { parse, stringify } = JSON;
const send = (message: WorkerMessage): void => parentPort?.postMessage(message);
const driver = new PluginDriver(workerData as DriverSettings, (activity) => send({ activity }));

captureOutput((stream, output) => send({ output, stream }));

parentPort?.on('message', ({ phase, args }: { phase: Phase; args: unknown[] }) => {
  callDriver(driver, phase, phase === 'analyse' ? args.with(0, (args[0] as SentFile[]).map(fromSent)) : args)
    .then(({ value, ...reply }) => {
      // A plugin may have hung a function on a node or a schema, which cannot cross threads.
      send({
        reply: {
          ...reply,
          value:
            phase === 'afterGenerate' || phase === 'buildAssets' || value === undefined
              ? value
              : parse(stringify(value)),
        },
      });
    })
    .catch((error: unknown) => send({ crash: error instanceof Error ? error.message : String(error) }));
});
