// The entry of a thread that takes a share of a batch.
import { parentPort, workerData } from 'node:worker_threads';
import { TaskRunner } from './task-runner.ts';
import type { LocusTask, WorkspaceFacts } from './task.ts';

const runner = new TaskRunner(workerData as WorkspaceFacts);

parentPort?.on(
  'message',
  (task: LocusTask) => void runner.run(task).then((outcome) => parentPort?.postMessage(outcome)),
);
