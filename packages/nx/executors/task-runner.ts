import { realPath } from '../../compiler/base/index.ts';
import { describeBuild, describeCrash, runBuild, wantsColor, type Line } from '../../compiler/job/index.ts';
import type { Trees } from '../../compiler/cache/index.ts';
import type { PluginCode } from '../../compiler/loader/index.ts';
import { PluginHost } from '../../compiler/plugins/index.ts';
import { WorkspaceIndex, peekProject, realPathAhead } from '../../compiler/project/index.ts';
import { auditor } from '../inputs/audit.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { LocusTask, WorkspaceFacts } from './task.ts';

export interface TaskOutcome {
  success: boolean;
  lines: Line[];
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
  private readonly index: WorkspaceIndex;
  private readonly files: WorkspaceFiles;
  private readonly trees: Trees = new Map();
  private readonly pluginCode: PluginCode = new Map();
  private readonly pluginHost: PluginHost;
  private readonly isolate: boolean;

  constructor({ root, projects, isolate }: RunnerSettings) {
    this.isolate = isolate;
    // Only a lone task runs without isolation.
    this.pluginHost = new PluginHost(isolate ? { keepsSpare: true } : { singleBuild: true });
    this.index = new WorkspaceIndex(root, projects);
    this.files = new WorkspaceFiles(root);
  }

  async run({ goal, options, projectRoot, outDir, env, cached }: LocusTask): Promise<TaskOutcome> {
    const { index, files, trees, pluginCode, pluginHost, isolate } = this;
    const printed: Line[] = [];
    try {
      const writes = goal === 'write' && peekProject(projectRoot).kind === 'app';
      const auditInputs =
        cached &&
        auditor({
          task: cached,
          files,
          env,
          projectRoot: realPath(projectRoot),
          outDir: writes ? realPathAhead(outDir) : undefined,
        });
      const onOutput = (text: string): void => void printed.push({ stream: 'stdout', text });
      const request = {
        goal,
        projectRoot,
        outDir,
        env,
        cwd: files.root,
        workspace: index,
        trees,
        pluginCode,
        pluginHost,
        isolate,
        onOutput,
        auditInputs,
        explain: options.explain,
      };
      // Nx has decided that the task must run, and its output has to show what was done.
      const report = await runBuild({ ...request, cache: 'no-skip' });
      const lines = describeBuild(report, { ...options, goal, cwd: files.root, color: wantsColor(env, false) });
      return { success: report.ok, lines: [...printed, ...lines] };
    } catch (error) {
      return crashed(error, options.debug === true);
    }
  }

  close(): Promise<void> {
    return this.pluginHost.close();
  }
}
