import { realPath } from '../../compiler/base/index.ts';
import {
  describeBuild,
  describeCrash,
  runBuild,
  wantsColor,
  type BuildReport,
  type BuildRequest,
  type Line,
} from '../../compiler/job/index.ts';
import type { RecordedInput, Trees } from '../../compiler/cache/index.ts';
import type { PluginCode } from '../../compiler/loader/index.ts';
import { PluginHost } from '../../compiler/plugins/index.ts';
import { WorkspaceIndex, peekProject } from '../../compiler/project/index.ts';
import { auditor } from '../inputs/audit.ts';
import { outputFolder, type AuditedBuild } from '../inputs/audited-task.ts';
import { editableInputs } from '../inputs/late-changes.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { LocusTask, WorkspaceFacts } from './task.ts';

export interface TaskOutcome {
  success: boolean;
  lines: Line[];
  /** For a task that `isRehashed`: what has to stay as it is until then. */
  editable?: RecordedInput[];
}

export function crashed(error: unknown, withStack: boolean): TaskOutcome {
  return { success: false, lines: [{ stream: 'stderr', text: describeCrash(error, withStack) }] };
}

export interface RunnerSettings extends WorkspaceFacts {
  /** Runs each task's plugins in a thread that is new, or as good as new. */
  isolate: boolean;
}

/** Runs one thread's tasks, one at a time. They share the workspace's index, the syntax trees of libraries, bundled plugins and the threads that those run in. */
export class TaskRunner {
  readonly files: WorkspaceFiles;
  private readonly workspace: WorkspaceIndex;
  private readonly trees: Trees = new Map();
  private readonly pluginCode: PluginCode = new Map();
  private readonly pluginHost: PluginHost;
  private readonly isolate: boolean;

  constructor({ root, projects, isolate }: RunnerSettings) {
    this.isolate = isolate;
    // Only a lone task runs without isolation.
    this.pluginHost = new PluginHost(isolate ? { keepsSpare: true } : { singleBuild: true });
    this.workspace = new WorkspaceIndex(root, projects);
    this.files = new WorkspaceFiles(root);
  }

  /** It is never skipped: the caller has decided that it must run, and has to see what it reads. */
  build(request: Omit<BuildRequest, 'cwd' | 'cache'>): Promise<BuildReport> {
    const { workspace, files, trees, pluginCode, pluginHost, isolate } = this;
    return runBuild({
      ...request,
      cwd: files.root,
      cache: 'no-skip',
      workspace,
      trees,
      pluginCode,
      pluginHost,
      isolate,
    });
  }

  async run(task: LocusTask): Promise<TaskOutcome> {
    const { goal, options, projectRoot, outDir, env } = task;
    const printed: Line[] = [];
    let editable: TaskOutcome['editable'];
    try {
      const audited = this.auditedBuild(task);
      const audit = audited && auditor(audited);
      const report = await this.build({
        goal,
        projectRoot,
        outDir,
        env,
        explain: options.explain,
        onOutput: (text) => void printed.push({ stream: 'stdout', text }),
        auditInputs:
          audit &&
          ((reads, reporter) => {
            audit(reads, reporter);
            if (task.isRehashed && reads.isWritten) editable = editableInputs(reads, audited);
          }),
      });
      const lines = describeBuild(report, { ...options, goal, cwd: this.files.root, color: wantsColor(env, false) });
      return { success: report.ok, lines: [...printed, ...lines], editable };
    } catch (error) {
      return crashed(error, options.debug === true);
    }
  }

  close(): Promise<void> {
    return this.pluginHost.close();
  }

  private auditedBuild({ goal, projectRoot, outDir, generated, env, audited }: LocusTask): AuditedBuild | undefined {
    if (!audited) return undefined;
    const folder = peekProject(projectRoot).kind === 'app' ? outputFolder(outDir) : undefined;
    return {
      task: audited,
      goal: goal === 'write' ? 'build' : 'check',
      files: this.files,
      env,
      projectRoot: realPath(projectRoot),
      outDir: goal === 'write' ? folder : undefined,
      outputFolders: folder ? [folder.real, generated ?? folder.real] : [],
    };
  }
}
