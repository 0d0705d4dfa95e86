import { resolve } from 'node:path';
import type { ExecutorContext, Task } from '@nx/devkit';
import { DEFAULT_OUTPUT, realPath } from '../../compiler/base/index.ts';
import { realPathAhead, type KnownProject } from '../../compiler/project/index.ts';
import type { AppFolders } from '../../runner/app-folders.ts';
import { metadataOf } from '../graph/metadata.ts';
import { entryFilter, withLeftOutProjects } from '../graph/workspace-projects.ts';
import type { AuditedTask } from '../inputs/audited-task.ts';
import { runStartedAt } from '../inputs/run-start.ts';
import { readTaskInputs } from '../inputs/task-inputs.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';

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
  /** For a check: where the project's build writes. */
  generated?: string;
  audited: AuditedTask | undefined;
  /** Set if Nx may take the key again once the whole batch has ended. */
  isRehashed?: boolean;
}

/** What the tasks of one run share. */
export interface WorkspaceFacts {
  root: string;
  /** Undefined where the targets are written by hand, without the plugin. */
  projects: KnownProject[] | undefined;
}

export function describeWorkspace({
  root,
  projectGraph,
  nxJsonConfiguration,
}: Pick<ExecutorContext, 'root' | 'projectGraph' | 'nxJsonConfiguration'>): WorkspaceFacts {
  const real = realPath(root);
  const projects = Object.values(projectGraph.nodes).flatMap(({ data }) => {
    const locus = metadataOf(data);
    return locus ? { name: locus.name, kind: locus.kind, root: resolve(real, data.root) } : [];
  });
  if (projects.length === 0) return { root: real, projects: undefined };
  const isPartial = entryFilter(nxJsonConfiguration) !== undefined;
  return { root: real, projects: isPartial ? withLeftOutProjects(projects, new WorkspaceFiles(real)) : projects };
}

/** One run can have a target under several configurations. */
export function taskOf({ projectName, targetName, configurationName, taskGraph }: ExecutorContext): Task | undefined {
  const tasks = Object.values(taskGraph?.tasks ?? {}).filter(
    ({ target }) => target.project === projectName && target.target === targetName,
  );
  return tasks.find(({ target }) => target.configuration === configurationName) ?? tasks[0];
}

export function auditedTask(task: Task | undefined, context: ExecutorContext): AuditedTask | undefined {
  if (!task || process.env['NX_SKIP_NX_CACHE'] === 'true') return undefined;
  const project = context.projectGraph.nodes[task.target.project]?.data;
  const { record, suspended = [] } = (project && metadataOf(project)) ?? {};
  const isKept = task.cache === true;
  if (!isKept && !suspended.includes(task.target.target)) return undefined;
  const { id, outputs } = task;
  // Nx hashes a task before it starts the process.
  const times = { runStartedAt: runStartedAt(), hashedBy: performance.timeOrigin };
  return { id, isKept, inputs: readTaskInputs(task, context), outputs, record, ...times };
}

export function foldersOfTask(
  options: ExecutorOptions,
  project: string,
  { root, projectGraph }: Pick<ExecutorContext, 'root' | 'projectGraph'>,
): Pick<LocusTask, 'projectRoot' | 'outDir'> {
  const projectRoot = resolve(root, options.src ?? projectGraph.nodes[project]?.data.root ?? '.');
  const { outputPath } = options;
  return {
    projectRoot,
    outDir: outputPath === undefined ? resolve(projectRoot, DEFAULT_OUTPUT) : resolve(root, outputPath),
  };
}

/** As Nx merges them. */
export function optionsOf<Options extends object>(
  { project, target, configuration }: Task['target'],
  { projectGraph }: Pick<ExecutorContext, 'projectGraph'>,
  overrides?: unknown,
): Partial<Options> {
  const written = projectGraph.nodes[project]?.data.targets?.[target] ?? {};
  const { configurations = {}, defaultConfiguration = '' } = written;
  const chosen: unknown = configurations[configuration ?? ''] ?? configurations[defaultConfiguration];
  const layers: unknown[] = [written.options, chosen, overrides];
  return Object.assign({}, ...layers) as Partial<Options>;
}

/** The output is where the project's build target puts it, under the configuration that it runs with. */
export function appFoldersOf(project: string, context: ExecutorContext): AppFolders {
  const { data } = context.projectGraph.nodes[project] ?? {};
  const target = (data && metadataOf(data)?.buildTarget) ?? 'locus-build';
  const task = taskOf({ ...context, projectName: project, targetName: target });
  const built = task?.target ?? { project, target, configuration: context.configurationName };
  const { outputPath } = optionsOf<ExecutorOptions>(built, context, task?.overrides);
  const { projectRoot, outDir } = foldersOfTask({ outputPath }, project, context);
  return { projectRoot: realPath(projectRoot), generated: realPathAhead(outDir) };
}

/** `task` is undefined when another executor calls this one, and then nothing is cached under our name. */
export function describeTask(
  goal: Goal,
  options: ExecutorOptions,
  project: string,
  task: Task | undefined,
  context: ExecutorContext,
): Omit<LocusTask, 'env'> {
  // A batch's context says false whatever was typed.
  const isVerbose = context.isVerbose || process.env['NX_VERBOSE_LOGGING'] === 'true';
  return {
    goal,
    options: { ...options, debug: options.debug || isVerbose },
    ...foldersOfTask(options, project, context),
    generated: goal === 'check' ? appFoldersOf(project, context).generated : undefined,
    audited: auditedTask(task, context),
  };
}
