// The executor `@locus/nx:client`.
import { join, resolve } from 'node:path';
import type { ExecutorContext } from '@nx/devkit';
import { DEFAULT_DIST, realPath, relativePath } from '../../compiler/base/index.ts';
import { describeCrash } from '../../compiler/job/index.ts';
import { isSetupError } from '../../runner/errors.ts';
import { writeFolder } from '../../runner/write-folder.ts';
import { taskOf } from '../executors/task.ts';
import { apiLibrary } from './api-library.ts';
import { auditClient, findAppBuild } from './app-build.ts';
import { artifactLibrary, listArtifacts } from './artifact-library.ts';
import { API_DOCUMENT, checkArtifactFolder, type ClientOptions } from './target.ts';

async function buildClient(options: ClientOptions, given: ExecutorContext): Promise<string> {
  const root = realPath(given.root);
  const context = { ...given, root };
  const projectRoot = resolve(root, context.projectGraph.nodes[context.projectName ?? '']?.data.root ?? '.');
  const outDir = resolve(root, options.outputPath ?? join(projectRoot, DEFAULT_DIST));
  const from = options.from === undefined ? undefined : checkArtifactFolder(options.from);
  const task = taskOf(context);
  const app = findAppBuild(task, context);

  const source = join(app.outDir, from ?? API_DOCUMENT);
  const artifacts = from === undefined ? undefined : listArtifacts(app.outDir, from, root);
  const reads = artifacts?.map((path) => join(source, path)) ?? [source];
  if (task?.cache && process.env['NX_SKIP_NX_CACHE'] !== 'true')
    auditClient(task, { app, from, reads, outDir }, context);
  const files = artifacts
    ? artifactLibrary(artifacts, { workspaceRoot: root, projectRoot, source })
    : apiLibrary(source, root);
  await writeFolder(outDir, files, {
    show: (path) => relativePath(root, path),
    otherwise: 'give the target another "outputPath"',
  });
  return `Built ${relativePath(root, outDir)} from ${relativePath(root, source)}.\n`;
}

export async function client(options: ClientOptions, context: ExecutorContext): Promise<{ success: boolean }> {
  try {
    process.stdout.write(await buildClient(options, context));
    return { success: true };
  } catch (error) {
    process.stderr.write(isSetupError(error) ? `${error.message}\n` : describeCrash(error, true));
    return { success: false };
  }
}
