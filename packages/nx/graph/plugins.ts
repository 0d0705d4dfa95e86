import { dirname, extname, join, posix } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { OWN_PACKAGE, attempt, isWithin, patternFrom, statOf } from '../../compiler/base/index.ts';
import type { Input } from '../../compiler/cache/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { ModuleResolver, isInstalled, packageNameOf, readConfigFile } from '../../compiler/loader/index.ts';
import {
  OWN_KEYS,
  PLUGIN_VARIABLES,
  USUAL_PIPELINES,
  isPluginPackage,
  packageFor,
} from '../../compiler/plugins/index.ts';
import {
  SCRIPT_EXTENSIONS,
  findConfigFiles,
  findPackage,
  packageHolding,
  resolvePackage,
  type WorkspaceIndex,
} from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import { escapeGlob } from '../inputs/globs.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { FileCache } from './file-cache.ts';
import { Needs } from './needs.ts';
import { addProjectFiles, declaringFilesOfPackage, declaringFilesOfProject, projectOfPlugin } from './plugin-homes.ts';
import { noFacts, readData, readScript, type AssetFacts, type ScriptFacts } from './script-facts.ts';

/** What the libraries behind the usual pipelines go by. */
const TOOL_VARIABLES = ['SASS_PATH', 'NODE_ENV', 'AUTOPREFIXER_GRID', 'BROWSERSLIST_STATS'];

interface Module {
  path: string;
  /** A configuration may take its list or its inputs from a module that it imports. */
  role: 'configuration' | 'imported by configuration' | 'plugin';
}

interface Request {
  asRequire: boolean;
  /** Whether a configuration asks for it, so that it may be a plugin. */
  isEntry: boolean;
}

const ENTRY: Request = { asRequire: false, isEntry: true };

function addDeclarations({ declared, cacheable }: ScriptFacts, isPlugin: boolean, needs: Needs): void {
  needs.cacheable &&= cacheable;
  for (const name of declared.env) needs.addVariable(name);
  for (const pattern of [...declared.ofPlugins, ...(isPlugin ? declared.files : [])]) needs.pluginPatterns.add(pattern);
}

function silentReporter(file: string): Reporter {
  return new Reporter(startOf(file));
}

function readText(path: string): string {
  return peekText(path) ?? '';
}

/** Follows a configuration to its plugins and all that they import. It parses them, and runs none. */
export class PluginScanner {
  private readonly files: WorkspaceFiles;
  private readonly resolver: ModuleResolver;
  private readonly cache: FileCache | undefined;
  private readonly facts = new Map<string, ScriptFacts>();
  private readonly declaringFiles = new Map<string, string[]>();
  private lookups: Input[] = [];

  constructor(files: WorkspaceFiles, index: WorkspaceIndex, cache?: FileCache) {
    this.cache = cache;
    this.files = files;
    this.resolver = new ModuleResolver({
      workspaceRoot: files.root,
      pathOf: (path) => files.pathOf(path),
      packageFolder: (name, from) => resolvePackage(name, from, index)[0],
      note: (input) => this.lookups.push(input),
    });
  }

  /** Of the configuration in a folder, if there is one. */
  async needsOf(folder: string): Promise<Needs> {
    const needs = new Needs(this.files);
    const paths = findConfigFiles(folder).map((name) => join(folder, name));
    for (const path of paths) needs.addFile(this.files.pathOf(path));
    const [config] = paths;
    if (config === undefined) return needs;
    needs.hasPlugins = true;
    for (const name of PLUGIN_VARIABLES) needs.addVariable(name);

    if (!SCRIPT_EXTENSIONS.includes(extname(config)))
      this.facts.set(config, await this.readDataConfiguration(config, needs));
    const modules = new Map<string, Module>([[config, { path: config, role: 'configuration' }]]);
    for (const module of modules.values()) {
      for (const next of this.visit(module, dirname(config), needs))
        if (!modules.has(next.path)) modules.set(next.path, next);
    }
    return needs;
  }

  /** For one in JSON or YAML, which may take in other files. */
  private async readDataConfiguration(config: string, needs: Needs): Promise<ScriptFacts> {
    // What a package.json says of its project is kept under its path already.
    const { found, keep } =
      config.endsWith('package.json') || !this.cache ? {} : this.cache.lookUp<ScriptFacts>(config);
    if (found) return found.value;
    let standsAlone = true;
    const content = await readConfigFile(config, config, readText(config), silentReporter(config), (imported) => {
      standsAlone = false;
      needs.addFile(this.files.pathOf(imported));
      needs.uses.add(this.files.pathOf(imported));
    });
    const facts = content && !content.script ? readData(content.data) : noFacts();
    return standsAlone && keep ? keep(facts) : facts;
  }

  /** Gives the modules that this one leads to. */
  private visit({ path, role }: Module, configFolder: string, needs: Needs): Module[] {
    const facts = this.factsOf(path);
    const { imports, names, declared, schemas, assets } = facts;
    for (const schema of schemas)
      for (const folder of new Set([dirname(path), configFolder])) this.addSchema(schema, folder, needs);
    addDeclarations(facts, role === 'plugin', needs);
    const imported = imports.flatMap(({ specifier, asRequire }) =>
      this.follow(specifier, dirname(path), { asRequire, isEntry: role !== 'plugin' }, needs),
    );
    const pipelines = this.addAssets(assets, role === 'plugin' ? dirname(path) : configFolder, needs);
    if (role === 'plugin') return [...imported, ...pipelines].map((next) => ({ path: next, role }));

    const start = escapeGlob(this.files.pathOf(configFolder));
    for (const pattern of declared.files) needs.addDeclared(patternFrom(start, pattern));
    const candidates = names.filter(
      ({ text, inList }) => (inList || role === 'configuration') && /^[^\n*?]{1,300}$/.test(text),
    );
    const named = candidates.flatMap(({ text }) => this.follow(text, configFolder, ENTRY, needs));
    return [
      ...imported.map((next): Module => ({ path: next, role: 'imported by configuration' })),
      ...[...named, ...pipelines].map((next): Module => ({ path: next, role: 'plugin' })),
    ];
  }

  /** Gives the modules of pipelines. A source's folder is taken in whole, as a stylesheet's partials lie beside it. */
  private addAssets({ keys, roots, sources, modules }: AssetFacts, folder: string, needs: Needs): string[] {
    const { files } = this;
    for (const root of roots) needs.assetRoots.add(root.replace(/\/$/, ''));
    for (const source of sources) {
      const path = join(folder, source);
      const installed = source.startsWith('.') ? undefined : findPackage(packageNameOf(source), folder);
      if (installed !== undefined) needs.addPackage(files.pathOf(installed));
      else if (statOf(path)?.isDirectory()) needs.addFolder(files.pathOf(path));
      else if (dirname(path) === folder)
        needs.addDeclared(posix.join(escapeGlob(files.pathOf(folder)), `*${extname(path)}`));
      else needs.addFolder(files.pathOf(dirname(path)));
      needs.uses.add(files.pathOf(path));
    }
    needs.hasPipelines ||= keys.some((key) => !OWN_KEYS.includes(key));
    if (keys.some((key) => USUAL_PIPELINES.has(key))) for (const name of TOOL_VARIABLES) needs.addVariable(name);
    const names = [...modules, ...keys.filter((key) => USUAL_PIPELINES.has(key)).map(packageFor)];
    return [...new Set(names)].flatMap((name) =>
      /^[^\n*?]{1,300}$/.test(name) ? this.follow(name, folder, { asRequire: false, isEntry: false }, needs) : [],
    );
  }

  /** A command schema, and the files that it takes words from. Each counts also while it is absent. */
  private addSchema(reference: string, folder: string, needs: Needs, isReferred = false): void {
    const [file = ''] = reference.split('#');
    if (file === '' || /^(\/|[a-z]+:)|[\n*?]/i.test(file)) return;
    const path = join(folder, file);
    needs.addFile(this.files.pathOf(path));
    if (statOf(path)) needs.uses.add(this.files.pathOf(path));
    const references = isReferred ? [] : readText(path).matchAll(/"schemaReference"\s*:\s*"([^"]*)"/g);
    for (const [, inner = ''] of references) this.addSchema(inner, dirname(path), needs, true);
  }

  private follow(specifier: string, from: string, { asRequire, isEntry }: Request, needs: Needs): string[] {
    const { files } = this;
    this.lookups = [];
    const found =
      specifier === OWN_PACKAGE ? undefined : attempt(() => this.resolver.resolve(specifier, from, asRequire));
    for (const lookup of this.lookups) {
      if (lookup.kind !== 'file' && lookup.kind !== 'entry') continue;
      const { kind, path } = lookup;
      if (statOf(files.absolute(path))) {
        if (kind === 'file') this.addModule(path, isEntry, needs);
      } else if (kind === 'entry' && this.buildFolderOf(path) !== undefined) {
        this.addModule(path, isEntry, needs);
        if (!found) this.addUnbuilt(path, needs);
      }
      // Deleting a plugin's file has to affect those who still name it.
      else if (kind === 'entry' && !found && specifier.startsWith('.') && files.isNameable(path))
        needs.add(`{workspaceRoot}/${path}`);
    }
    if (found?.kind === 'installed') {
      needs.addPackage(files.pathOf(findPackage(found.packageName, from) ?? dirname(found.path)));
      const folder = packageHolding(found.path)?.folder ?? dirname(found.path);
      if (isEntry || isPluginPackage(folder))
        this.addDeclarationsIn(found.path, () => declaringFilesOfPackage(found.path, folder), needs);
    }
    if (found?.kind !== 'source') return [];
    const path = files.pathOf(found.path);
    this.addModule(path, isEntry, needs);
    needs.uses.add(path);
    const project = isEntry ? projectOfPlugin(path, files) : undefined;
    if (project !== undefined && !isWithin(files.absolute(project), from)) addProjectFiles(project, files, needs);
    return [found.path];
  }

  /** The ignored folder that holds a file, where a task of the workspace may write it. */
  private buildFolderOf(path: string): string | undefined {
    const { files } = this;
    const folder = isInstalled(files.absolute(path)) ? undefined : files.ignoredFolderOf(path);
    const project = folder === undefined ? undefined : projectOfPlugin(path, files);
    // A folder that projects share, such as the workspace's `dist`, holds the results of all their builds.
    return folder === undefined || project !== undefined ? folder : posix.dirname(path);
  }

  /** An entry that is built brings what is built with it, such as its templates. */
  private addModule(path: string, isEntry: boolean, needs: Needs): void {
    const { files } = this;
    const isBuilt = !statOf(files.absolute(path)) || (isEntry && projectOfPlugin(path, files) !== undefined);
    const folder = isBuilt ? this.buildFolderOf(path) : undefined;
    if (folder === undefined) needs.addFile(path);
    else needs.addFolder(folder);
  }

  /** On a fresh clone, the edge to the plugin's project is what makes Nx build it first. */
  private addUnbuilt(path: string, needs: Needs): void {
    const { files } = this;
    needs.hasUnbuiltPlugin = true;
    needs.uses.add(path);
    const project = projectOfPlugin(path, files);
    if (project === undefined) return;
    addProjectFiles(project, files, needs);
    this.addDeclarationsIn(project, () => declaringFilesOfProject(project, files), needs);
  }

  private addDeclarationsIn(home: string, search: () => string[], needs: Needs): void {
    const paths = this.declaringFiles.get(home) ?? search();
    this.declaringFiles.set(home, paths);
    for (const path of paths) addDeclarations(this.factsOf(path), true, needs);
  }

  private factsOf(path: string): ScriptFacts {
    if (/\.(json|node)$/.test(path) && !this.facts.has(path)) return noFacts();
    const read = (): ScriptFacts => readScript(path, readText(path));
    const facts = this.facts.get(path) ?? this.cache?.of(path, read) ?? read();
    this.facts.set(path, facts);
    return facts;
  }
}
