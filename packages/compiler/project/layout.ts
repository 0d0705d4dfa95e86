export const OWN_PACKAGE = '@locus/nx';
export const PROJECT_FILE = 'Locus.toml';
export const MANIFEST_FILE = 'BUILD_MANIFEST.json';
export const PRESET_MANIFEST = 'manifest.json';
export const DEFAULT_OUTPUT = 'generated';
export const DEFAULT_DIST = 'dist';
/** Nx's daemon does not look into a folder of this name. Anywhere else, the cache's `.gitignore` would stop it. */
export const CACHE_FOLDER = '.locus/cache/node_modules';
export const PERF_BASELINE_FILE = '.locus_plugin_perf.json';
