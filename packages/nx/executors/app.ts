import { resolve } from 'node:path';
import type { ExecutorContext } from '@nx/devkit';
import { DEFAULT_DIST, DEFAULT_OUTPUT, realPath } from '../../compiler/base/index.ts';
import { describeCrash } from '../../compiler/job/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import type { AppFolders } from '../../runner/app-folders.ts';
import { writeDist } from '../../runner/bundle/dist.ts';
import { serveApp } from '../../runner/dev/serve.ts';
import { isSetupError } from '../../runner/errors.ts';
import { stopOnSignal } from '../../runner/signals.ts';
import { auditor } from '../inputs/audit.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { cachedTask, taskOf, type ExecutorOptions } from './task.ts';

// The executors that run an app, or bundle it.

interface Outcome {
  success: boolean;
  baseUrl?: string;
}

/** The output is where the project's `locus-build` puts it. */
function foldersOf({ root, projectName = '', projectGraph }: ExecutorContext): AppFolders {
  const project = projectGraph.nodes[projectName]?.data;
  const { outputPath } = (project?.targets?.['locus-build']?.options ?? {}) as ExecutorOptions;
  const projectRoot = realPath(resolve(root, project?.root ?? '.'));
  return { projectRoot, generated: realPathAhead(resolve(root, outputPath ?? resolve(projectRoot, DEFAULT_OUTPUT))) };
}

async function reported(work: () => Promise<unknown>): Promise<Outcome> {
  try {
    await work();
    return { success: true };
  } catch (error) {
    process.stderr.write(isSetupError(error) ? `${error.message}\n` : describeCrash(error, true));
    return { success: false };
  }
}

export function bundle({ outputPath }: { outputPath?: string }, context: ExecutorContext): Promise<Outcome> {
  const folders = foldersOf(context);
  const dist = realPathAhead(resolve(context.root, outputPath ?? resolve(folders.projectRoot, DEFAULT_DIST)));
  const [cwd, env] = [realPath(context.root), { ...process.env }];
  // A plugin's relative paths must not depend on where `nx` was typed.
  process.chdir(cwd);
  return reported(async () => {
    const task = cachedTask(taskOf(context), context);
    const { projectRoot } = folders;
    const onInputs = task && auditor({ task, files: new WorkspaceFiles(cwd), projectRoot, outDir: dist, env });
    process.stdout.write(await writeDist({ ...folders, cwd, env, onInputs }, dist));
  });
}

/** It gives the address first, for an executor that waits for the server, such as that of an end-to-end test. */
export async function* serve({ port }: { port?: number }, context: ExecutorContext): AsyncGenerator<Outcome> {
  process.chdir(context.root);
  const request = { ...foldersOf(context), cwd: context.root, env: { ...process.env }, stop: stopOnSignal() };
  if (port !== undefined) process.env['PORT'] = String(port);
  let onReady: (url: string) => void = () => undefined;
  const ready = new Promise<string>((announce) => (onReady = announce));
  const ended = reported(() => serveApp({ ...request, onReady }));
  const first = await Promise.race([ready, ended]);
  if (typeof first === 'string') yield { success: true, baseUrl: first };
  yield await ended;
}
