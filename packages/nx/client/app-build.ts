// Finds the build that a client is made from, and checks that Nx's cache cannot keep the client past a change to it.
import { resolve } from 'node:path';
import type { ExecutorContext, Task } from '@nx/devkit';
import { isWithin, library, relativePath } from '../../compiler/base/index.ts';
import { SetupError } from '../../runner/errors.ts';
import { foldersOfTask, optionsOf, type ExecutorOptions } from '../executors/task.ts';
import { metadataOf } from '../graph/metadata.ts';
import { findOutputHazard } from '../inputs/output-folder.ts';
import { readTaskInputs } from '../inputs/task-inputs.ts';
import { inBrief } from '../inputs/wording.ts';
import { APP_EXECUTOR, appOutputInput } from './target.ts';

export interface AppBuild {
  task: Task;
  outDir: string;
}

function executorOf({ target }: Task, { projectGraph }: ExecutorContext): string | undefined {
  return projectGraph.nodes[target.project]?.data.targets?.[target.target]?.executor;
}

/** A library's build has the same executor, and writes nothing. */
function isLibrary(project: string, { projectGraph }: ExecutorContext): boolean {
  const data = projectGraph.nodes[project]?.data;
  return data !== undefined && metadataOf(data)?.kind === 'library';
}

function adviceOnDependency(context: ExecutorContext): string {
  const { projectGraph, projectName = '' } = context;
  const [name] = (projectGraph.dependencies[projectName] ?? []).flatMap(({ target: project }) =>
    Object.entries(projectGraph.nodes[project]?.data.targets ?? {}).flatMap(([target, { executor }]) =>
      executor === APP_EXECUTOR && !isLibrary(project, context) ? target : [],
    ),
  );
  return name === undefined
    ? `Name the app in the project's "implicitDependencies", and its build in the target's "dependsOn".`
    : `Give the target "dependsOn": ["^${name}"], and run it without --excludeTaskDependencies.`;
}

/** The app is known only by the task that this one waits for, so it can be moved and renamed. */
export function findAppBuild(own: Task | undefined, context: ExecutorContext): AppBuild {
  const { taskGraph, projectName = '', targetName, projectGraph } = context;
  const earlier = (own && taskGraph?.dependencies[own.id]) ?? [];
  const builds = earlier
    .flatMap((edge) => taskGraph?.tasks[typeof edge === 'string' ? edge : edge.id] ?? [])
    .filter((task) => executorOf(task, context) === APP_EXECUTOR && !isLibrary(task.target.project, context));
  const place = `${projectName}:${targetName}, in ${projectGraph.nodes[projectName]?.data.root},`;
  const [task] = builds;
  if (!task)
    throw new SetupError(`${place} does not wait for the build of a Locus app. ${adviceOnDependency(context)}`);
  if (builds.length > 1)
    throw new SetupError(
      `${place} waits for ${inBrief(builds.map(({ id }) => id))}, and a client is for one app. Give the target "dependsOn": ["${task.target.project}:${task.target.target}"].`,
    );
  const options = optionsOf<ExecutorOptions>(task.target, context, task.overrides);
  return { task, outDir: foldersOfTask(options, task.target.project, context).outDir };
}

function declaresOutput({ outputs }: Task, folder: string, root: string): boolean {
  return outputs.some((output) =>
    isWithin(resolve(root, output.replace(/\/\*\*(\/\*)?$/, '').replace(/\\(.)/g, '$1')), folder),
  );
}

interface ClientBuild {
  app: AppBuild;
  from: string | undefined;
  /** Absolute, like `outDir`. */
  reads: string[];
  outDir: string;
}

/** Throws unless the key of the cached task has all that it has read, and a hit would bring back just what it writes. */
export function auditClient(task: Task, { app, from, reads, outDir }: ClientBuild, context: ExecutorContext): void {
  const { root } = context;
  const outputLine = (folder: string): string => `"outputs": ["{workspaceRoot}/${relativePath(root, folder)}"]`;
  if (!declaresOutput(app.task, app.outDir, root))
    throw new SetupError(
      `Nx caches ${task.id}, but does not know the output of ${app.task.id}. Add this to the target of ${app.task.id}:\n${outputLine(app.outDir)}`,
    );
  const isCovered = library('picomatch')(readTaskInputs(task, context).earlierOutputPatterns, { dot: true });
  const missed = reads.map((file) => relativePath(root, file)).filter((file) => !isCovered(file));
  if (missed.length > 0)
    throw new SetupError(
      `Nx caches ${task.id}, but its key lacks ${inBrief(missed)}. Add this to the target's "inputs":\n${JSON.stringify(appOutputInput(from))}`,
    );
  if (!declaresOutput(task, outDir, root))
    throw new SetupError(
      `Nx caches ${task.id}, but not its output folder. Add this to the target:\n${outputLine(outDir)}`,
    );
  const folder = relativePath(root, outDir);
  const hazard = findOutputHazard(folder, outDir, outDir, {});
  if (hazard?.kind === 'files')
    throw new SetupError(
      `Nx caches ${task.id}, and a hit replaces all of ${folder}, where no build wrote ${inBrief(hazard.files)}. Move what is yours out of it.`,
    );
  if (hazard)
    throw new SetupError(
      `Nx cannot store ${folder} for ${task.id}, as it is a link or its path has braces. Give the target another "outputPath".`,
    );
}
