// Finds and bundles the code of configurations and plugins. It runs none of it.
export { isAllowed, parseAllowList, refusal } from './allow-list.ts';
export { LOADERS, OWN_EXPORTS, bundleModules, repeatLookup, type Blame, type Bundle, type Bundling } from './bundle.ts';
export { LoadCache, type PluginCode } from './cache.ts';
export { parseJsonWithComments, placeOfError, readConfigFile } from './config-file.ts';
export { placeOfMessage } from './esbuild-place.ts';
export { placesHeader, withOwnPlace } from './own-place.ts';
export { ModuleResolver, isInstalled, packageNameOf } from './resolve.ts';
export { keyOf, parseScript, textOf, unwrapped } from './script-syntax.ts';
