// Puts files in the output folder: all of them or none, and never over a file that no build wrote.
export { GeneratedText, hashOf, inMemory, isCopy, printed, scanFile, type Content, type FileCopy } from './content.ts';
export { describeWriteFailure } from './failure.ts';
export { readManifest } from './manifest.ts';
export { OutputSet, type Artifact, type Author } from './output-set.ts';
export { LOCK_FILE, SCRATCH_FOLDER, STAGING_PREFIX, foldersOf, normalizeOutputPath } from './paths.ts';
export { RepeatedWriter } from './repeated-writer.ts';
export { isIntact, linkStat, stampOf, type OutputRecord } from './stamps.ts';
export { writeOutputs } from './write.ts';
export { dryWriter, singleWriter, type OutputWriter } from './writer.ts';
