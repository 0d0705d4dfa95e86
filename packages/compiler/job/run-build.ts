import { isUpToDate, readLastBuild, saveGraph, saveLastBuild, type LastBuild } from '../cache/index.ts';
import { dryWriter, singleWriter } from '../output/index.ts';
import { Job, type BuildReport, type BuildRequest } from './job.ts';

async function runStagesOnce(job: Job, last: LastBuild | undefined): Promise<void> {
  const { request, outDir, store, inputs } = job;
  // A skipped build does not even load the stages.
  const [{ runStages }, { cachedReader }] = await Promise.all([import('./stages.ts'), import('./source-reader.ts')]);
  const writer = request.goal === 'write' ? singleWriter(outDir, last?.outputs ?? []) : dryWriter(outDir);
  const { record } = await runStages(job, { reader: cachedReader(job), writer, last });
  if (store && record) {
    saveLastBuild(store, inputs.pathOf(outDir), record);
    saveGraph(store, job.graph);
  }
  job.endStage('cache');
}

/** Builds a project, unless nothing that its last build read or wrote has changed. */
export async function runBuild(request: BuildRequest): Promise<BuildReport> {
  const job = new Job(request);
  const { inputs, outDir, store, report } = job;
  const { goal, cache } = request;
  const last =
    store && goal !== 'plugins' && goal !== 'check' ? readLastBuild(store, inputs.pathOf(outDir)) : undefined;
  report.skipped = last !== undefined && cache === 'full' && goal === 'write' && isUpToDate(last, inputs, outDir);
  job.endStage('fingerprint');
  if (!last || !report.skipped) {
    await runStagesOnce(job, last);
    return job.finish();
  }
  report.kind = last.outputs.length > 0 ? 'app' : 'library';
  for (const warning of last.warnings) job.reporter.add(warning);
  return { ...job.finish(), inputs: last.inputs };
}
