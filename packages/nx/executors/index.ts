// What executors.json points at.
import type { ExecutorContext, TaskGraph } from '@nx/devkit';
import { tuneForShortRuns } from '../../compiler/base/index.ts';
import { stopOnSignal } from '../../runner/signals.ts';
import { runBatch, type BatchResult } from './batch.ts';
import { loneLane } from './lanes.ts';
import { taskEnvironments } from './task-env.ts';
import { describeTask, describeWorkspace, taskOf, type ExecutorOptions, type Goal, type LocusTask } from './task.ts';

type Outcome = { success: boolean };
type Single = (options: ExecutorOptions, context: ExecutorContext) => Promise<Outcome> | AsyncGenerator<Outcome>;
type Batch = (
  graph: TaskGraph,
  options: Record<string, ExecutorOptions>,
  overrides: ExecutorOptions,
  context: ExecutorContext,
) => AsyncGenerator<BatchResult>;

async function runOnce(task: LocusTask, context: ExecutorContext): Promise<Outcome> {
  const lane = loneLane(describeWorkspace(context));
  const { success, lines } = await lane.run(task);
  await lane.close();
  for (const { stream, text } of lines) process[stream].write(text);
  return { success };
}

async function* watch(task: LocusTask): AsyncGenerator<Outcome> {
  const { watchTask } = await import('./watch.ts');
  yield* watchTask(task, { stop: stopOnSignal() });
}

function single(goal: Goal): Single {
  return (options, context) => {
    const { projectName = '', root } = context;
    // A plugin's relative paths must not depend on where `nx` was typed.
    process.chdir(root);
    const task = { ...describeTask(goal, options, projectName, taskOf(context), context), env: { ...process.env } };
    return options.watch ? watch(task) : runOnce(task, context);
  };
}

async function* buildThenWatch(
  goal: Goal,
  graph: TaskGraph,
  options: Record<string, ExecutorOptions>,
  context: ExecutorContext,
): AsyncGenerator<BatchResult> {
  const watched = Object.values(graph.tasks).filter(({ id }) => options[id]?.watch);
  const tasks = Object.fromEntries(Object.entries(graph.tasks).filter(([id]) => !options[id]?.watch));
  if (watched.length === 0) tuneForShortRuns();
  yield* runBatch(goal, { ...graph, tasks }, options, context);
  if (watched.length === 0) return;
  const { watchTogether } = await import('./watch.ts');
  const environmentOf = taskEnvironments(describeWorkspace(context).root);
  const described = watched.map((task): [string, LocusTask] => [
    task.target.project,
    { ...describeTask(goal, options[task.id] ?? {}, task.target.project, task, context), env: environmentOf(task) },
  ]);
  const successes = await watchTogether(described, stopOnSignal());
  for (const [index, { id }] of watched.entries())
    yield { task: id, result: { success: successes[index] === true, terminalOutput: '' } };
}

function batch(goal: Goal): Batch {
  return (graph, options, _overrides, context) => {
    process.chdir(context.root);
    return buildThenWatch(goal, graph, options, context);
  };
}

export const build = single('write');
export const buildBatch = batch('write');
export const check = single('check');
export const checkBatch = batch('check');
