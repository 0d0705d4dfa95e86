// One build, from the request to the report. It prints nothing, and keeps nothing for the next.
export { Job, type BuildReads, type BuildReport, type BuildRequest, type OnProgress } from './job.ts';
export { readConfig } from './load-project.ts';
export { readText } from './read-text.ts';
export { runBuild } from './run-build.ts';
export type { Source, SourceReader } from './source-reader.ts';
export { runStages, type Analysis, type StagesOutcome } from './stages.ts';
export {
  counted,
  describeBuild,
  describeCrash,
  describeDiagnostics,
  wantsColor,
  type Line,
  type Wording,
} from './summary.ts';
