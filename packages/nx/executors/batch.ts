import type { ExecutorContext, Task, TaskGraph } from '@nx/devkit';
import { realPath } from '../../compiler/base/index.ts';
import { Inputs, describeInput, type RecordedInput } from '../../compiler/cache/index.ts';
import { openLanes, type Lane } from './lanes.ts';
import { taskEnvironments } from './task-env.ts';
import { describeTask, describeWorkspace, type ExecutorOptions, type Goal, type LocusTask } from './task.ts';

export interface BatchResult {
  task: string;
  result: { success: boolean; terminalOutput: string; status?: 'skipped'; startTime?: number; endTime?: number };
}

/** Hands out each task once those that it depends on have ended. */
class Schedule {
  readonly ready: Task[] = [];
  private readonly waitingFor = new Map<string, number>();
  private readonly dependents = new Map<string, Task[]>();

  constructor({ tasks, dependencies }: TaskGraph) {
    for (const task of Object.values(tasks)) {
      const ids = (dependencies[task.id] ?? [])
        .map((edge) => (typeof edge === 'string' ? edge : edge.id))
        .filter((id) => id in tasks);
      for (const id of ids) this.dependents.set(id, [...(this.dependents.get(id) ?? []), task]);
      if (ids.length === 0) this.ready.push(task);
      else this.waitingFor.set(task.id, ids.length);
    }
  }

  /** Gives the tasks that can never run now. */
  end(id: string, success: boolean): string[] {
    return (this.dependents.get(id) ?? []).flatMap((task) => {
      const count = this.waitingFor.get(task.id);
      if (count === undefined) return [];
      if (success && count > 1) this.waitingFor.set(task.id, count - 1);
      else this.waitingFor.delete(task.id);
      if (success && count === 1) this.ready.push(task);
      return success ? [] : [task.id, ...this.end(task.id, false)];
    });
  }
}

/**
 * Nx takes the key of a task that follows another of the batch only when the whole batch has ended. An edit until then
 * would give the result a key that it does not follow from.
 */
function recheck(
  ended: BatchResult,
  read: RecordedInput[],
  { projectRoot, outDir, env }: LocusTask,
  cwd: string,
): BatchResult {
  const now = new Inputs({ projectRoot: realPath(projectRoot), workspaceRoot: cwd, outDir, cwd, env });
  const changed = read.find((input) => now.probe(input) !== input.seen);
  if (!changed) return ended;
  const said = `${ended.task} has to run again, as ${describeInput(changed)} changed while Nx was running it.\n`;
  return { ...ended, result: { ...ended.result, success: false, terminalOutput: ended.result.terminalOutput + said } };
}

/** Yields each task's result as it ends. */
export async function* runBatch(
  goal: Goal,
  graph: TaskGraph,
  options: Record<string, ExecutorOptions>,
  context: ExecutorContext,
): AsyncGenerator<BatchResult> {
  const workspace = describeWorkspace(context);
  const taskCount = Object.keys(graph.tasks).length;
  const environmentOf = taskEnvironments(workspace.root);
  const schedule = new Schedule(graph);
  const lanes = openLanes(workspace, taskCount);
  const running = new Map<Lane, Promise<[Lane, BatchResult]>>();

  const heldBack = new Map<BatchResult, () => BatchResult>();

  async function start(lane: Lane, task: Task): Promise<[Lane, BatchResult]> {
    const startTime = Date.now();
    const described = describeTask(goal, options[task.id] ?? {}, task.target.project, task, context);
    const isRehashed = (graph.dependencies[task.id]?.length ?? 0) > 0 && described.audited?.isKept;
    const locusTask = { ...described, env: environmentOf(task), isRehashed };
    const { success, lines, editable } = await lane.run(locusTask);
    const terminalOutput = lines.map(({ text }) => text).join('');
    const ended = { task: task.id, result: { success, terminalOutput, startTime, endTime: Date.now() } };
    if (success && editable) heldBack.set(ended, () => recheck(ended, editable, locusTask, workspace.root));
    return [lane, ended];
  }

  try {
    for (;;) {
      for (const lane of lanes.filter((candidate) => !running.has(candidate))) {
        const task = schedule.ready.shift();
        if (task) running.set(lane, start(lane, task));
      }
      if (running.size === 0) break;
      const [lane, ended] = await Promise.race(running.values());
      running.delete(lane);
      if (!heldBack.has(ended)) yield ended;
      for (const task of schedule.end(ended.task, ended.result.success))
        yield { task, result: { success: false, status: 'skipped', terminalOutput: '' } };
    }
    for (const rechecked of heldBack.values()) yield rechecked();
  } finally {
    await Promise.all(lanes.map((lane) => lane.close()));
  }
}
