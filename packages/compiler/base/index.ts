// Paths, hashes, file names and the loading of libraries. It knows nothing of the language.
export { captureOutput, type StreamName } from './capture-output.ts';
export {
  attempt,
  compareText,
  describeCause,
  digest,
  errorCode,
  isRecord,
  isWithin,
  patternFrom,
  realPath,
  relativePath,
  sortedEntries,
  statOf,
  withSlashes,
} from './files.ts';
export { importModule } from './import-module.ts';
export {
  CACHE_FOLDER,
  DEFAULT_DIST,
  DEFAULT_OUTPUT,
  INPUTS_FILE,
  MANIFEST_FILE,
  NOTICE,
  OWN_PACKAGE,
  PERF_BASELINE_FILE,
  PRESET_MANIFEST,
  PROJECT_FILE,
} from './layout.ts';
export { library } from './lazy.ts';
export { letterPattern } from './letter-pattern.ts';
export { LineIndex } from './lines.ts';
export { readScope, unobserved } from './read-scope.ts';
export { tuneForShortRuns } from './v8-flags.ts';
