import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { TaskRunner, crashed, type RunnerSettings, type TaskOutcome } from './task-runner.ts';
import type { LocusTask, WorkspaceFacts } from './task.ts';

/** Runs one task at a time. */
export interface Lane {
  run(task: LocusTask): Promise<TaskOutcome>;
  close(): Promise<unknown>;
}

/** A thread has to load and warm up the compiler, which pays only over several tasks. */
const TASKS_PER_THREAD = 8;
/** Each thread has a heap of its own, so this bounds the batch's memory. */
const MAX_THREADS = 8;

/** A thread that dies, say for lack of memory, fails its own task. The next task gets a new one. */
function threadLane(settings: RunnerSettings): Lane {
  let worker: Worker | undefined;
  let answer: (outcome: TaskOutcome) => void = () => undefined;
  function start({ env }: LocusTask): Worker {
    const started = new Worker(new URL('batch-worker.cjs', import.meta.url), {
      workerData: settings,
      env,
      execArgv: [],
    });
    let cause: unknown = 'its thread ended';
    return started
      .on('message', (outcome: TaskOutcome) => answer(outcome))
      .on('error', (error) => (cause = error))
      .on('exit', () => {
        worker = undefined;
        answer(crashed(cause, false));
      });
  }
  return {
    run: (task) =>
      new Promise((resolve) => {
        answer = resolve;
        (worker ??= start(task)).postMessage(task);
      }),
    // The threads of its plugins end with it.
    close: async () => worker?.terminate(),
  };
}

/**
 * Plugins always run in a thread apart, where nothing that Nx or another task has loaded can hide their reads.
 * A lone task has the compiler in that same thread, which saves copying its AST.
 */
export function loneLane(workspace: WorkspaceFacts): Lane {
  return threadLane({ ...workspace, isolate: false });
}

export function openLanes(workspace: WorkspaceFacts, taskCount: number): Lane[] {
  if (taskCount === 1) return [loneLane(workspace)];
  const settings = { ...workspace, isolate: true };
  const threads = Math.min(availableParallelism(), MAX_THREADS, Math.floor(taskCount / TASKS_PER_THREAD));
  if (threads > 1) return Array.from({ length: threads }, () => threadLane(settings));
  return [new TaskRunner(settings)];
}
