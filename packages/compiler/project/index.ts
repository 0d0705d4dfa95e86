// Finds projects, libraries, sources, assets and configurations on the disk, and reads Locus.toml.
export { WEB_ROOT, addressOf, listAssets } from './asset-roots.ts';
export {
  CONFIG_PATTERNS,
  CONFIG_PLACES,
  SCRIPT_EXTENSIONS,
  findConfigFiles,
  findMisnamedConfig,
} from './config-places.ts';
export { resolveImport, resolvePackage, type ImportSite } from './libraries.ts';
export { findMovedPlugin } from './moved-plugin.ts';
export {
  parseProjectConfig,
  peekProject,
  type AppSettings,
  type ProjectConfig,
  type ProjectIdentity,
} from './project-config.ts';
export { isSkippedName, listSources, type SourceListing } from './sources.ts';
export { WorkspaceIndex, type KnownProject } from './workspace-index.ts';
export {
  ancestors,
  findInWorkspace,
  findPackage,
  findWorkspaceRoot,
  packageHolding,
  readJsonObject,
  realPathAhead,
} from './workspace.ts';
