import { Job, readConfig, type BuildReport, type BuildRequest } from '../job/index.ts';
import {
  BuildPlugins,
  type LoadedPlugin,
  type PluginConduct,
  type PluginDriver,
  type PluginReport,
} from '../plugins/index.ts';

export type OpenRequest = Pick<BuildRequest, 'projectRoot' | 'outDir' | 'cwd' | 'env'>;

/** A project's plugins, loaded in this thread for work beside a build: bundling and scaffolding. */
export class OpenPlugins {
  readonly job: Job;
  /** Undefined without a configuration, or if that could not be loaded. */
  readonly driver: PluginDriver | undefined;

  readonly summaries: PluginReport[];
  /** As of the last `collect`. */
  conduct: PluginConduct;

  constructor(job: Job, plugins: BuildPlugins) {
    this.job = job;
    this.driver = plugins.session?.driver;
    this.summaries = plugins.reports();
    this.conduct = plugins.conduct;
  }

  /** Those that have the key. */
  having(key: string): LoadedPlugin[] {
    return this.driver?.plugins.filter(({ object }) => object[key] !== undefined) ?? [];
  }

  /** Moves what the plugins have found and read into the job. */
  collect(): void {
    const { job } = this;
    const effects = this.driver?.takeEffects();
    if (effects) this.conduct = { uncacheable: effects.uncacheable, touched: effects.touched };
    for (const finding of effects?.findings ?? []) job.reporter.add(finding);
    for (const recordedInput of effects?.recordedInputs ?? []) job.inputs.add(recordedInput);
  }

  /** All that has been read so far, and what was found since the last report. */
  report(): BuildReport {
    const { job } = this;
    this.collect();
    const report = job.finish();
    job.reporter.findings.length = 0;
    return report;
  }
}

export async function openPlugins(request: OpenRequest): Promise<OpenPlugins> {
  const job = new Job({ ...request, goal: 'plugins', cache: 'none' });
  const plugins = new BuildPlugins(job);
  await plugins.load(readConfig(job, job.projectRoot), true);
  return new OpenPlugins(job, plugins);
}
