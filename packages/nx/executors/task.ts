import { resolve } from 'node:path';
import type { ExecutorContext, Task } from '@nx/devkit';
import { DEFAULT_OUTPUT, realPath } from '../../compiler/base/index.ts';
import type { KnownProject } from '../../compiler/project/index.ts';
import { metadataOf } from '../graph/metadata.ts';
import type { CachedTask } from '../inputs/audit.ts';
import { readTaskInputs } from '../inputs/task-inputs.ts';

/** As in the executors' schemas. Paths are from the workspace's root. */
export interface ExecutorOptions {
  src?: string;
  outputPath?: string;
  errors?: 'pretty' | 'json';
  suppressWarnings?: boolean;
  debug?: boolean;
  explain?: boolean;
  watch?: boolean;
}

export type Goal = 'write' | 'check';

/** A task as plain data, so that any thread can run it. */
export interface LocusTask {
  goal: Goal;
  options: ExecutorOptions;
  projectRoot: string;
  outDir: string;
  env: NodeJS.ProcessEnv;
  /** Set if Nx will keep the result. */
  cached: CachedTask | undefined;
}

/** What the tasks of one run share. */
export interface WorkspaceFacts {
  root: string;
  /** Undefined where the targets are written by hand, without the plugin. */
  projects: KnownProject[] | undefined;
}

export function describeWorkspace({ root, projectGraph }: ExecutorContext): WorkspaceFacts {
  const real = realPath(root);
  const projects = Object.values(projectGraph.nodes).flatMap(({ data }) => {
    const locus = metadataOf(data);
    return locus ? { name: locus.name, kind: locus.kind, root: resolve(real, data.root) } : [];
  });
  return { root: real, projects: projects.length > 0 ? projects : undefined };
}

export function taskOf({ projectName, targetName, taskGraph }: ExecutorContext): Task | undefined {
  return Object.values(taskGraph?.tasks ?? {}).find(
    ({ target }) => target.project === projectName && target.target === targetName,
  );
}

export function cachedTask(task: Task | undefined, context: ExecutorContext): CachedTask | undefined {
  const isKept = task?.cache === true && process.env['NX_SKIP_NX_CACHE'] !== 'true';
  // Nx hashes a task before it starts the process.
  return isKept
    ? { id: task.id, inputs: readTaskInputs(task, context), outputs: task.outputs, hashedBy: performance.timeOrigin }
    : undefined;
}

/** `task` is undefined when another executor calls this one, and then nothing is cached under our name. */
export function describeTask(
  goal: Goal,
  options: ExecutorOptions,
  project: string,
  task: Task | undefined,
  context: ExecutorContext,
): Omit<LocusTask, 'env'> {
  const projectRoot = resolve(context.root, options.src ?? context.projectGraph.nodes[project]?.data.root ?? '.');
  const outDir =
    options.outputPath === undefined ? resolve(projectRoot, DEFAULT_OUTPUT) : resolve(context.root, options.outputPath);
  return { goal, options, projectRoot, outDir, cached: cachedTask(task, context) };
}
