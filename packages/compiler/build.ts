import { isUpToDate, readLastBuild, saveLastBuild } from './cache/last-build.ts';
import { saveGraph } from './cache/stored-graph.ts';
import { Job, type BuildReport, type BuildRequest } from './job.ts';

/** Builds a project, unless nothing that its last build read or wrote has changed. */
export async function runBuild(request: BuildRequest): Promise<BuildReport> {
  const job = new Job(request);
  const { inputs, outDir, store, report } = job;
  const { goal } = request;
  const outPath = inputs.pathOf(outDir);
  const last = store && goal !== 'plugins' && goal !== 'check' ? readLastBuild(store, outPath) : undefined;
  report.skipped =
    last !== undefined && request.cache === 'full' && goal === 'write' && isUpToDate(last, inputs, outDir);
  job.endStage('fingerprint');
  if (last && report.skipped) {
    report.kind = last.outputs.length > 0 ? 'app' : 'library';
    for (const warning of last.warnings) job.reporter.add(warning);
    return { ...job.finish(), inputs: last.inputs };
  }
  // A skipped build does not even load the stages.
  const [{ runStages }, { cachedReader }, { dryWriter, singleWriter }] = await Promise.all([
    import('./stages.ts'),
    import('./project/source-reader.ts'),
    import('./output/writer.ts'),
  ]);
  const writer = goal === 'write' ? singleWriter(outDir) : dryWriter(outDir);
  const { record } = await runStages(job, { reader: cachedReader(job), writer, last });
  if (store && record) {
    saveLastBuild(store, outPath, record);
    saveGraph(store, job.graph);
  }
  job.endStage('cache');
  return job.finish();
}
