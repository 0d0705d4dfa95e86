import { isUpToDate, readLastBuild } from './cache/last-build.ts';
import { Job, type BuildReport, type BuildRequest } from './job.ts';
import { OutputsChanged } from './output/stamps.ts';

/** Builds a project, unless nothing that its last build read or wrote has changed. */
export async function runBuild(request: BuildRequest): Promise<BuildReport> {
  const job = new Job(request);
  const { inputs, outDir, store, report } = job;
  const last =
    store && request.goal !== 'plugins' && request.goal !== 'check'
      ? readLastBuild(store, inputs.pathOf(outDir))
      : undefined;
  report.skipped =
    last !== undefined && request.cache === 'full' && request.goal === 'write' && isUpToDate(last, inputs, outDir);
  job.endStage('fingerprint');
  if (last && report.skipped) {
    report.kind = last.outputs.length > 0 ? 'app' : 'library';
    for (const warning of last.warnings) job.reporter.add(warning);
    return { ...job.finish(), inputs: last.inputs };
  }
  // A skipped build does not even load the stages.
  const { runStages } = await import('./stages.ts');
  try {
    await runStages(job, last);
  } catch (error) {
    if (error instanceof OutputsChanged) return runBuild({ ...request, whole: true });
    throw error;
  }
  return job.finish();
}
