// Runs plugins, or replays them. Their code runs only in a driver, on a copy of the program.
export type { Artifacts, PerfDiff, Plugin, PluginEntry } from './api.ts';
export { BROWSER_FILES } from './assets/pipelines/browsers.ts';
export { USUAL_PIPELINES, packageFor } from './assets/pipelines/definitions.ts';
export { DEFAULT_ROOTS, OWN_KEYS, type AssetPlan } from './assets/settings.ts';
export type { BuiltAssets } from './assets/stage.ts';
export { BuildPlugins, type PluginResults } from './build-plugins.ts';
export { refuse } from './driver/capabilities.ts';
export { exportOf, readConfiguration, type Entry } from './driver/configuration.ts';
export { PluginDriver } from './driver/driver.ts';
export { expand } from './driver/instantiate.ts';
export { describeValue, readHandler, readPlugin, type LoadedPlugin } from './driver/plugins.ts';
export { PluginFailure, Runner, type Activity } from './driver/runner.ts';
export type { StepKindSummary } from './driver/step-kinds.ts';
export { PluginHost } from './host/index.ts';
export { saveBaseline, timingsOf, type PluginReport } from './performance.ts';
export type { KeptPlugins, PluginRequest } from './run/request.ts';
export { PluginsStopped } from './session.ts';
export { PLUGIN_VARIABLES } from './settings.ts';
