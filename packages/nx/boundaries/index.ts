// What executors.json points at.
import type { ExecutorContext, TaskGraph } from '@nx/devkit';
import { BoundaryChecker, type Outcome } from './check.ts';
import type { Boundaries } from './constraints.ts';

export async function boundaries(options: Boundaries, context: ExecutorContext): Promise<{ success: boolean }> {
  const { success, terminalOutput } = await new BoundaryChecker(context).check(context.projectName ?? '', options);
  process[success ? 'stdout' : 'stderr'].write(terminalOutput);
  return { success };
}

/** One process loads ESLint and reads each library once for all projects. */
export async function* boundariesBatch(
  { tasks }: TaskGraph,
  options: Record<string, Boundaries>,
  _overrides: Boundaries,
  context: ExecutorContext,
): AsyncGenerator<{ task: string; result: Outcome }> {
  const checker = new BoundaryChecker(context);
  for (const { id, target } of Object.values(tasks))
    yield { task: id, result: await checker.check(target.project, options[id] ?? {}) };
}
