// The shapes of plugins that come from bridge., Toypack and faucet. What those tools leave open is `unknown` here.
// Members are methods, so that an author may give a parameter a narrower type.

export interface PluginFileSystem {
  readFile(path: string): Promise<File>;
  writeFile(path: string, data: string | Uint8Array | Blob): Promise<void>;
  readJson(path: string): Promise<unknown>;
  writeJson(path: string, data: unknown, beautify?: boolean): Promise<void>;
  copyFile(from: string, to: string): Promise<void>;
  readdir(path: string): Promise<{ name: string; kind: 'file' | 'directory' }[]>;
  allFiles(path: string): Promise<string[]>;
  directoryHasAnyFile(path: string): Promise<boolean>;
  mkdir(path: string): Promise<void>;
  unlink(path: string): Promise<void>;
  lastModified(path: string): Promise<number>;
}

/** What stands in for a project of bridge. Globs are from the project's folder. */
export interface BridgeProject {
  /** `projectRoot` is `projects/` and this. The default is `app`. */
  name?: string;
  /** The files that hooks get parsed, unless a `read` hook gives their data. The default is every `.json` file. */
  json?: boolean | string | string[];
  /** The files of each id that `fileType.getId` gives. */
  fileTypes?: Record<string, string | string[]>;
}

export interface FileHooksContext<Options = unknown> {
  /** With the `bridge` setting, `mode` is `'production'` or `'development'` instead. */
  options: Options & { mode: 'build' | 'dev' };
  projectRoot: string;
  fileSystem: PluginFileSystem;
  outputFileSystem: PluginFileSystem;
  projectConfig: { resolvePackPath(pack?: string, path?: string): string };
  fileType?: { getId(path: string): string };
  compileFiles(paths: string[], virtual?: boolean): Promise<void>;
  getAliases(path: string): string[];
}

/** `Data` is text, unless a `read` or `load` hook gives something else. */
export interface FileHooks<Data = string> {
  buildStart?(): unknown;
  include?(): unknown;
  ignore?(path: string): unknown;
  transformPath?(path: string): unknown;
  read?(path: string, handle?: { getFile(): Promise<File | null> }): unknown;
  load?(path: string, data: Data): unknown;
  registerAliases?(path: string, data: Data): unknown;
  require?(path: string, data: Data | undefined): unknown;
  transform?(path: string, data: Data, required: Record<string, Data>): unknown;
  finalizeBuild?(path: string, data: Data): unknown;
  beforeFileUnlinked?(path: string): unknown;
  buildEnd?(): unknown;
}

interface BundleAsset {
  source: string;
  content: string | Blob;
}

export interface BundleContext {
  cache: Map<unknown, unknown>;
  bundler: {
    id: string;
    config: { bundle: { mode: 'development' | 'production' } };
    resolve(request: string, options?: { baseDir?: string }): string | null;
    getAsset(source: string): BundleAsset | null;
    addOrUpdateAsset(source: string, content: string | Blob): BundleAsset | null;
  };
  emitError(message: string): void;
  emitWarning(message: string): void;
  emitInfo(message: string): void;
  getImportCode(
    request: string,
    specifiers?: (string | { name: string; alias?: string; isDefault?: boolean; isNamespace?: boolean })[],
  ): string;
  getDefaultExportCode(code: string): string;
  getUsableResourcePath(source: string, baseDir?: string): string | null;
}

export interface BundleModule {
  source: string;
  type: 'script' | 'style' | 'resource';
  /** Empty for a virtual module, until a hook gives it some. */
  content: string | Blob;
  map: object | null;
  lang: string;
  isEntry: boolean;
}

export interface BundleModuleContext extends BundleContext {
  graph: ReadonlyMap<string, BundleAsset>;
  getImporters(): ReadonlyMap<string, BundleAsset>;
  getCurrentImporter(): BundleAsset | undefined;
  shouldMap(): boolean;
  load(source: string): Promise<Pick<BundleModule, 'type' | 'content' | 'map'>>;
}

export type BundleResult = Record<'js' | 'css' | 'html', { source: string; content: string }> & {
  resources: BundleAsset[];
};

export interface BundleHooks {
  name?: string;
  extensions?: [type: 'script' | 'style' | 'resource', extension: string][];
  setup?(this: BundleContext): unknown;
  buildStart?(this: BundleContext): unknown;
  load?(this: BundleModuleContext, module: BundleModule): unknown;
  parsed?(this: BundleModuleContext, info: { type: 'script' | 'style'; chunk: BundleAsset; parsed: object }): unknown;
  resolve?(this: BundleModuleContext, id: string): unknown;
  transform?(this: BundleModuleContext, source: string, content: string, ast: unknown): unknown;
  transformStyle?(this: BundleModuleContext, source: string, content: string, ast: unknown): unknown;
  transformHtml?(this: BundleContext, root: unknown, scriptUrl: string, styleUrl: string): unknown;
  buildEnd?(this: BundleContext, result: BundleResult): unknown;
}

export interface AssetManager {
  referenceDir: string;
  packagesDir: string;
  manifest: { get(name: string): string | undefined };
  resolvePath(path: string, options?: { enforceRelative?: boolean }): string;
  writeFile(
    path: string,
    data: string | Uint8Array,
    options?: { targetDir?: string; fingerprint?: boolean; error?: unknown },
  ): Promise<void>;
}

export interface AssetPipeline {
  key: string;
  bucket: 'static' | 'scripts' | 'styles' | 'markup';
  plugin(
    config: unknown,
    manager: AssetManager,
    options: { browsers: Record<string, string[]>; sourcemaps: boolean; compact: boolean },
  ): (changed?: string[]) => unknown;
}
