// The executor that checks a project's formatting. It never writes, as a hit would then skip the writing.
import type { ExecutorContext, Task, TaskGraph } from '@nx/devkit';
import { realPath, relativePath } from '../../compiler/base/index.ts';
import type { RecordedInput } from '../../compiler/cache/index.ts';
import { counted, describeDiagnostics } from '../../compiler/job/index.ts';
import { Sources, formatFiles } from '../../formatter/files/format-files.ts';
import { packageManagerAt } from '../../runner/package-manager.ts';
import { auditInWords, auditor } from '../inputs/audit.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { BatchResult } from './batch.ts';
import { auditedTask, foldersOfTask, taskOf, type ExecutorOptions } from './task.ts';

type Options = Pick<ExecutorOptions, 'src'>;
type Result = BatchResult['result'];

function audit(
  task: Task | undefined,
  sources: Sources,
  projectRoot: string,
  files: WorkspaceFiles,
  context: ExecutorContext,
): Result {
  const audited = auditedTask(task, context);
  if (!audited) return { success: true, terminalOutput: '' };
  const inputs: RecordedInput[] = [
    { kind: 'sources', path: '', seen: '' },
    ...sources.files.map((path): RecordedInput => ({ kind: 'file', path: relativePath(projectRoot, path), seen: '' })),
  ];
  const build = {
    task: audited,
    goal: 'format' as const,
    files,
    projectRoot,
    outDir: undefined,
    outputFolders: [],
    env: process.env,
  };
  const reads = { inputs, plugins: [], touched: [], uncacheable: undefined, isComplete: true, isWritten: false };
  const { ok, said } = auditInWords(auditor(build), reads, build);
  return { success: ok, terminalOutput: said };
}

function check(
  options: Options,
  project: string,
  task: Task | undefined,
  files: WorkspaceFiles,
  context: ExecutorContext,
): Result {
  const projectRoot = realPath(foldersOfTask(options, project, context).projectRoot);
  const sources = new Sources();
  sources.addProject(projectRoot);
  const { changed, unchangedCount, failedCount, diagnostics, problems } = formatFiles(sources, files.root, 'check');
  if (changed.length + failedCount === 0) {
    const { success, terminalOutput } = audit(task, sources, projectRoot, files, context);
    return {
      success,
      terminalOutput: success ? `Checked ${counted(unchangedCount, 'file')}: all are formatted.\n` : terminalOutput,
    };
  }
  const command = `${packageManagerAt(files.root).run} locus format --src ${JSON.stringify(files.pathOf(projectRoot) || '.').replace(/^"([\w./-]+)"$/, '$1')}`;
  const lines = [
    ...problems,
    ...changed.map((file) => `${file} is not formatted.`),
    ...(changed.length > 0 ? [`Run: ${command}`] : []),
  ];
  const said = describeDiagnostics({ diagnostics }, { cwd: files.root, color: false });
  return { success: false, terminalOutput: said + lines.map((line) => `${line}\n`).join('') };
}

export function format(options: Options, context: ExecutorContext): Promise<{ success: boolean }> {
  const files = new WorkspaceFiles(realPath(context.root));
  const { success, terminalOutput } = check(options, context.projectName ?? '', taskOf(context), files, context);
  process[success ? 'stdout' : 'stderr'].write(terminalOutput);
  return Promise.resolve({ success });
}

export async function* formatBatch(
  graph: TaskGraph,
  options: Record<string, Options>,
  _overrides: Options,
  context: ExecutorContext,
): AsyncGenerator<BatchResult> {
  const files = new WorkspaceFiles(realPath(context.root));
  // Nx shows the output of each task only if it comes from an asynchronous iterator.
  for (const task of Object.values(graph.tasks))
    yield await Promise.resolve({
      task: task.id,
      result: check(options[task.id] ?? {}, task.target.project, task, files, context),
    });
}
