import { dirname, extname, join } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { OWN_PACKAGE, attempt, patternFrom, statOf } from '../../compiler/base/index.ts';
import type { Input } from '../../compiler/cache/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { ModuleResolver, packageNameOf, readConfigFile } from '../../compiler/loader/index.ts';
import { OWN_KEYS, PLUGIN_VARIABLES, USUAL_PIPELINES, packageFor } from '../../compiler/plugins/index.ts';
import { findConfigFiles, findPackage, resolvePackage, type WorkspaceIndex } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { Needs } from './needs.ts';
import { noFacts, readData, readScript, type AssetFacts, type ScriptFacts } from './script-facts.ts';

/** What the libraries behind the usual pipelines go by. */
const TOOL_VARIABLES = ['SASS_PATH', 'NODE_ENV', 'AUTOPREFIXER_GRID', 'BROWSERSLIST_STATS'];

interface Module {
  path: string;
  /** A configuration may take its list or its inputs from a module that it imports. */
  role: 'configuration' | 'imported by configuration' | 'plugin';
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
  private readonly facts = new Map<string, ScriptFacts>();
  private lookups: Input[] = [];

  constructor(files: WorkspaceFiles, index: WorkspaceIndex) {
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
    for (const name of PLUGIN_VARIABLES) needs.addVariable(name);

    const content = await readConfigFile(config, config, readText(config), silentReporter(config), (imported) => {
      needs.addFile(this.files.pathOf(imported));
      needs.uses.add(this.files.pathOf(imported));
    });
    if (!content?.script) this.facts.set(config, content ? readData(content.data) : noFacts());
    const modules = new Map<string, Module>([[config, { path: config, role: 'configuration' }]]);
    for (const module of modules.values()) {
      for (const next of this.visit(module, folder, needs)) if (!modules.has(next.path)) modules.set(next.path, next);
    }
    return needs;
  }

  /** Gives the modules that this one leads to. */
  private visit({ path, role }: Module, configFolder: string, needs: Needs): Module[] {
    const { imports, names, declared, schemas, assets, cacheable } = this.factsOf(path);
    for (const schema of schemas)
      for (const folder of new Set([dirname(path), configFolder])) this.addSchema(schema, folder, needs);
    needs.cacheable &&= cacheable;
    const imported = imports.flatMap(({ specifier, asRequire }) =>
      this.follow(specifier, dirname(path), asRequire, needs),
    );
    const pipelines = this.addAssets(assets, role === 'plugin' ? dirname(path) : configFolder, needs);
    if (role === 'plugin') return [...imported, ...pipelines].map((next) => ({ path: next, role }));

    for (const pattern of declared.files) needs.addDeclared(patternFrom(this.files.pathOf(configFolder), pattern));
    for (const name of declared.env) needs.addVariable(name);
    const candidates = names.filter(
      ({ text, inList }) => (inList || role === 'configuration') && /^[^\n*?]{1,300}$/.test(text),
    );
    const named = candidates.flatMap(({ text }) => this.follow(text, configFolder, false, needs));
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
      else if (statOf(path)?.isDirectory()) needs.addDeclared(files.pathOf(path));
      else
        needs.addDeclared(
          dirname(path) === folder ? files.pathOf(join(folder, `*${extname(path)}`)) : files.pathOf(dirname(path)),
        );
      needs.uses.add(files.pathOf(path));
    }
    needs.hasPipelines ||= keys.some((key) => !OWN_KEYS.includes(key));
    if (keys.some((key) => USUAL_PIPELINES.has(key))) for (const name of TOOL_VARIABLES) needs.addVariable(name);
    const names = [...modules, ...keys.filter((key) => USUAL_PIPELINES.has(key)).map(packageFor)];
    return [...new Set(names)].flatMap((name) =>
      /^[^\n*?]{1,300}$/.test(name) ? this.follow(name, folder, false, needs) : [],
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

  private follow(specifier: string, from: string, asRequire: boolean, needs: Needs): string[] {
    const { files } = this;
    this.lookups = [];
    const found =
      specifier === OWN_PACKAGE ? undefined : attempt(() => this.resolver.resolve(specifier, from, asRequire));
    for (const lookup of this.lookups) {
      if (lookup.kind === 'file' && statOf(files.absolute(lookup.path))) needs.addFile(lookup.path);
      // Deleting a plugin's file has to affect those who still name it.
      const isMissing = lookup.kind === 'entry' && !found && specifier.startsWith('.');
      if (isMissing && files.isNameable(lookup.path) && !statOf(files.absolute(lookup.path)))
        needs.add(`{workspaceRoot}/${lookup.path}`);
    }
    if (found?.kind === 'installed') {
      needs.addPackage(files.pathOf(findPackage(found.packageName, from) ?? dirname(found.path)));
      needs.cacheable &&= !/\bcacheable["']?\s*:\s*(false|!1)/.test(readText(found.path));
    }
    if (found?.kind !== 'source') return [];
    needs.addFile(files.pathOf(found.path));
    needs.uses.add(files.pathOf(found.path));
    return [found.path];
  }

  private factsOf(path: string): ScriptFacts {
    if (!this.facts.has(path))
      this.facts.set(path, /\.(json|node)$/.test(path) ? noFacts() : readScript(path, readText(path)));
    return this.facts.get(path) ?? noFacts();
  }
}
