// The entry of a thread that runs tasks.
import { parentPort, workerData } from 'node:worker_threads';
import { captureOutput } from '../../compiler/base/index.ts';
import type { Line } from '../../compiler/job/index.ts';
import { TaskRunner, type RunnerSettings } from './task-runner.ts';
import type { LocusTask } from './task.ts';

const runner = new TaskRunner(workerData as RunnerSettings);
const printed: Line[] = [];
captureOutput((stream, text) => printed.push({ stream, text }));

async function answer(task: LocusTask): Promise<void> {
  const outcome = await runner.run(task);
  parentPort?.postMessage({ ...outcome, lines: [...printed.splice(0), ...outcome.lines] });
}

parentPort?.on('message', (task: LocusTask) => void answer(task));
