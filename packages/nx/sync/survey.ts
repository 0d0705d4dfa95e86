// Finds the record that each project needs, by building it and holding its reads against its targets' inputs.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ExecutorContext, ProjectGraphProjectNode, TargetConfiguration } from '@nx/devkit';
import { OWN_PACKAGE, realPath } from '../../compiler/base/index.ts';
import { describeDiagnostics, type BuildReads, type BuildRequest } from '../../compiler/job/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import { taskEnvironments } from '../executors/task-env.ts';
import { TaskRunner } from '../executors/task-runner.ts';
import { describeWorkspace, foldersOfTask, optionsOf, type ExecutorOptions } from '../executors/task.ts';
import { metadataOf } from '../graph/metadata.ts';
import { findGaps, type ReadingBuild } from '../inputs/gaps.ts';
import { neededRecord } from '../inputs/needed-record.ts';
import { mergeRecords, type InputsRecord } from '../inputs/record.ts';
import { readTaskInputs } from '../inputs/task-inputs.ts';
import type { BundleAnswer, BundleQuestion } from './bundle-worker.ts';

export type Workspace = Pick<ExecutorContext, 'root' | 'projectGraph' | 'nxJsonConfiguration'>;

/** `root` is from the workspace's root. `failure` has the words of a build that did not get far enough to tell. */
export type Surveyed = { root: string } & ({ needed: InputsRecord } | { failure: string });

class SurveyFailure extends Error {}

/** One run of a cached target. */
interface Run {
  build: ReadingBuild;
  folders: Pick<BuildRequest, 'projectRoot' | 'outDir' | 'env'>;
}

class Surveyor {
  readonly runner: TaskRunner;
  private readonly workspace: Workspace;
  private readonly environmentOf: ReturnType<typeof taskEnvironments>;

  constructor(workspace: Workspace) {
    const facts = describeWorkspace(workspace);
    this.workspace = workspace;
    this.runner = new TaskRunner({ ...facts, isolate: true });
    this.environmentOf = taskEnvironments(facts.root);
  }

  async recordOf(project: ProjectGraphProjectNode): Promise<InputsRecord> {
    const [builds, bundles] = [this.runsOf(project, 'build'), this.runsOf(project, 'bundle')];
    const records: InputsRecord[] = [];
    const add = ({ inputs, uncacheable }: Pick<BuildReads, 'inputs' | 'uncacheable'>, { build }: Run): unknown =>
      records.push({ ...neededRecord(findGaps(inputs, build), build), cacheable: !uncacheable });
    // A check reads no more than a build does.
    for (const run of builds.length > 0 ? [] : this.runsOf(project, 'check'))
      add(await this.readsOf(run, 'check'), run);
    for (const [index, run] of builds.entries()) {
      const reads = await this.readsOf(run, 'generate');
      const bundle = reads.plugins.some(({ keys }) => keys.includes('bundle'))
        ? (bundles[index] ?? bundles[0])
        : undefined;
      // These hooks expect to find the output on the disk.
      const needsOutput = bundle !== undefined || !reads.isComplete;
      add(needsOutput ? await this.readsOf(run, 'write') : reads, run);
      if (bundle) add(await this.bundleReadsOf(run, bundle), bundle);
    }
    return mergeRecords(...records);
  }

  /** For each configuration, since its variables may lead a plugin to other files. */
  private runsOf({ name: project, data }: ProjectGraphProjectNode, executor: string): Run[] {
    const { workspace, runner } = this;
    const isCached = ([name, { cache }]: [string, TargetConfiguration]): boolean =>
      cache === true || metadataOf(data)?.suspended?.includes(name) === true;
    const targets = Object.entries(data.targets ?? {}).filter(
      ([, target]) => target.executor === `${OWN_PACKAGE}:${executor}`,
    );
    return targets.filter(isCached).flatMap(([name, { configurations = {}, defaultConfiguration }]) => {
      const inputs = readTaskInputs({ id: '', target: { project, target: name } }, workspace);
      const names = inputs.inferred ? new Set([defaultConfiguration, ...Object.keys(configurations)]) : [];
      return Array.from(names, (configuration): Run => {
        const given = optionsOf<ExecutorOptions>({ project, target: name, configuration }, workspace);
        const { projectRoot, outDir } = foldersOfTask(given, project, workspace);
        const env = this.environmentOf({ target: { project, target: name, configuration }, projectRoot: data.root });
        const build = {
          task: { inputs },
          files: runner.files,
          projectRoot: realPath(projectRoot),
          outputFolders: [realPathAhead(outDir)],
          env,
        };
        return { build, folders: { projectRoot, outDir, env } };
      });
    });
  }

  private async readsOf({ folders }: Run, goal: BuildRequest['goal']): Promise<BuildReads> {
    let found: BuildReads | undefined;
    const report = await this.runner.build({
      ...folders,
      goal,
      onOutput: () => undefined,
      skipsBuildEnd: goal === 'generate',
      auditInputs: (reads) => void (found = reads),
    });
    if (found && report.ok) return found;
    const errors = report.diagnostics.filter(({ severity }) => severity === 'error');
    throw new SurveyFailure(
      describeDiagnostics({ diagnostics: errors }, { cwd: this.runner.files.root, color: false }),
    );
  }

  /** Bundle hooks run in the thread that bundles, where a package that an earlier project has loaded would hide its reads. */
  private async bundleReadsOf(
    { build }: Run,
    { folders: { env } }: Run,
  ): Promise<Pick<BuildReads, 'inputs' | 'uncacheable'>> {
    const workerData: BundleQuestion = {
      projectRoot: build.projectRoot,
      generated: build.outputFolders[0] ?? '',
      cwd: build.files.root,
      env,
    };
    const worker = new Worker(new URL('bundle-worker.cjs', import.meta.url), {
      workerData,
      env,
      stdout: true,
      stderr: true,
    });
    const [answer] = (await once(worker, 'message').finally(() => worker.terminate())) as [BundleAnswer];
    if ('failure' in answer) throw new SurveyFailure(answer.failure);
    return answer;
  }
}

/** Of each project that has plugins or a record, or only of the one in the folder `only`. */
export async function survey(workspace: Workspace, only?: string): Promise<Surveyed[]> {
  const projects = Object.values(workspace.projectGraph.nodes).filter(({ data }) => {
    const { hasPlugins, record } = metadataOf(data) ?? {};
    return (hasPlugins === true || record !== undefined) && (only === undefined || data.root === only);
  });
  const surveyor = new Surveyor(workspace);
  const results: Surveyed[] = [];
  try {
    for (const project of projects.sort((a, b) => (a.data.root < b.data.root ? -1 : 1))) {
      const { root } = project.data;
      results.push(
        await surveyor.recordOf(project).then(
          (needed) => ({ root, needed }),
          (error: unknown) => ({
            root,
            failure: error instanceof SurveyFailure ? error.message : `${String(error)}\n`,
          }),
        ),
      );
    }
  } finally {
    await surveyor.runner.close();
  }
  return results;
}
