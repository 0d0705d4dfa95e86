// What executors.json points at.
import type { ExecutorContext, TaskGraph } from '@nx/devkit';
import { tuneForShortRuns } from '../../compiler/engine-flags.ts';
import { runBatch, type BatchResult } from './batch.ts';
import { loneLane } from './lanes.ts';
import { describeTask, describeWorkspace, taskOf, type ExecutorOptions, type Goal } from './task.ts';

type Single = (options: ExecutorOptions, context: ExecutorContext) => Promise<{ success: boolean }>;
type Batch = (
  graph: TaskGraph,
  options: Record<string, ExecutorOptions>,
  overrides: ExecutorOptions,
  context: ExecutorContext,
) => AsyncGenerator<BatchResult>;

function single(goal: Goal): Single {
  return async (options, context) => {
    const { projectName = '', root } = context;
    // A plugin's relative paths must not depend on where `nx` was typed.
    process.chdir(root);
    const lane = loneLane(describeWorkspace(context));
    const { success, lines } = await lane.run({
      ...describeTask(goal, options, projectName, taskOf(context), context),
      env: { ...process.env },
    });
    await lane.close();
    for (const { stream, text } of lines) process[stream].write(text);
    return { success };
  };
}

function batch(goal: Goal): Batch {
  return (graph, options, _overrides, context) => {
    process.chdir(context.root);
    tuneForShortRuns();
    return runBatch(goal, graph, options, context);
  };
}

export const build = single('write');
export const buildBatch = batch('write');
export const check = single('check');
export const checkBatch = batch('check');
