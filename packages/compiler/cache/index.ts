// Records what a build reads of the world, and stores what a later build can use. A damaged entry is a miss.
export { BUILD_ID } from './build-id.ts';
export { REAL_DISK, type Disk } from './disk.ts';
export { describeInput, explainRebuild } from './explain.ts';
export { Inputs, inputKey, type Input, type RecordedInput, type Surroundings } from './inputs.ts';
export { isUpToDate, readLastBuild, saveLastBuild, type LastBuild } from './last-build.ts';
export {
  describePackage,
  matchesVariable,
  packageClosure,
  probeEntry,
  probeFile,
  probeGlob,
  probeVariables,
} from './probes.ts';
export { CacheStore } from './store.ts';
export { readGraph, saveGraph } from './stored-graph.ts';
export { TreeCache, type Trees } from './trees.ts';
