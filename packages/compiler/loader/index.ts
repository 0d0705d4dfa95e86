// Finds and compiles the code of configurations and plugins. It runs none of it.
export { isAllowed, parseAllowList, refusal } from './allow-list.ts';
export {
  bundleModules,
  compileOnDemand,
  findTarget,
  importKey,
  notFound,
  repeatLookup,
  type Blame,
  type Bundle,
  type BundledModule,
  type Bundling,
  type Target,
} from './bundle.ts';
export { LoadCache, type PluginCode } from './cache.ts';
export {
  LOADERS,
  positionInSource,
  withSourceNames,
  type Compilation,
  type CompiledModule,
  type ModuleScope,
} from './compile.ts';
export { parseJsonWithComments, placeOfError, readConfigFile } from './config-file.ts';
export { placeOfMessage } from './esbuild-place.ts';
export type { ImportStatement } from './module-syntax.ts';
export { ModuleResolver, isInstalled, isPath, packageNameOf, type Lookups } from './resolve.ts';
export { keyOf, parseScript, textOf, unwrapped } from './script-syntax.ts';
export type { Position } from './source-maps.ts';
