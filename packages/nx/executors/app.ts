import { resolve } from 'node:path';
import type { ExecutorContext } from '@nx/devkit';
import { DEFAULT_DIST, realPath } from '../../compiler/base/index.ts';
import { describeCrash, type BuildReads } from '../../compiler/job/index.ts';
import { writeDist, type DistRequest } from '../../runner/bundle/dist.ts';
import { serveApp } from '../../runner/dev/serve.ts';
import { SetupError, isSetupError } from '../../runner/errors.ts';
import { stopOnSignal } from '../../runner/signals.ts';
import { auditInWords, auditor } from '../inputs/audit.ts';
import { outputFolder, type AuditedBuild } from '../inputs/audited-task.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { BundleReads } from './bundle-reads.ts';
import { sharedRunPort } from './ports.ts';
import { appFoldersOf, auditedTask, taskOf } from './task.ts';

// The executors that run an app, or bundle it.

interface Outcome {
  success: boolean;
  baseUrl?: string;
}

/** Prints the audit's warnings, and throws its errors. */
function judge(audit: ReturnType<typeof auditor>, reads: BuildReads, build: AuditedBuild): void {
  const { ok, said } = auditInWords(audit, reads, build);
  if (!ok) throw new SetupError(said.trimEnd());
  process.stderr.write(said);
}

async function writeAuditedDist(request: DistRequest, dist: string, build: AuditedBuild): Promise<string> {
  const [gathered, audit] = [new BundleReads(request), auditor(build)];
  let reads: BuildReads | undefined;
  const beforeWriting = async (): Promise<void> => judge(audit, (reads = await gathered.all(build)), build);
  const summary = await writeDist({ ...request, ...gathered.listeners, beforeWriting }, dist);
  if (reads) judge(audit, { ...reads, isWritten: true }, build);
  return summary;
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
  const folders = appFoldersOf(context.projectName ?? '', context);
  const outDir = outputFolder(resolve(context.root, outputPath ?? resolve(folders.projectRoot, DEFAULT_DIST)));
  const [cwd, env] = [realPath(context.root), { ...process.env }];
  // A plugin's relative paths must not depend on where `nx` was typed.
  process.chdir(cwd);
  return reported(async () => {
    const task = auditedTask(taskOf(context), context);
    const request = { ...folders, cwd, env };
    const build = task && {
      task,
      goal: 'bundle' as const,
      files: new WorkspaceFiles(cwd),
      projectRoot: folders.projectRoot,
      outDir,
      outputFolders: [outDir.real, folders.generated],
      env,
    };
    process.stdout.write(
      await (build ? writeAuditedDist(request, outDir.real, build) : writeDist(request, outDir.real)),
    );
  });
}

/** It gives the address first, for an executor that waits for the server, such as that of an end-to-end test. */
export async function* serve({ port }: { port?: number }, context: ExecutorContext): AsyncGenerator<Outcome> {
  process.chdir(context.root);
  const request = {
    ...appFoldersOf(context.projectName ?? '', context),
    cwd: context.root,
    env: { ...process.env },
    stop: stopOnSignal(),
  };
  const chosen = port ?? sharedRunPort(context);
  if (chosen !== undefined) process.env['PORT'] = String(chosen);
  let onReady: (url: string) => void = () => undefined;
  const ready = new Promise<string>((announce) => (onReady = announce));
  const ended = reported(() => serveApp({ ...request, onReady }));
  const first = await Promise.race([ready, ended]);
  if (typeof first === 'string') yield { success: true, baseUrl: first };
  yield await ended;
}
