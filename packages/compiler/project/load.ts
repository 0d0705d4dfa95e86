import { dirname, join } from 'node:path';
import type { FileAst, Import } from '../ast/index.ts';
import type { Inputs } from '../cache/inputs.ts';
import type { TreeCache } from '../cache/trees.ts';
import { checkRedefinedTokens } from '../check/design.ts';
import { parseProjectConfig, type ProjectConfig } from '../config/project-config.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { describeCause, errorCode, relativePath } from '../files.ts';
import type { Job } from '../job.ts';
import { decodeText } from '../syntax/decode.ts';
import { ParseAhead } from '../syntax/parse-ahead.ts';
import { parseFile } from '../syntax/parse-file.ts';
import { PROJECT_FILE } from './layout.ts';
import type { KnownProject } from './workspace-index.ts';

export interface SourceFile {
  /** From the project that is being built. */
  path: string;
  text: string;
  ast: FileAst;
  /** False if it has a syntax error. */
  whole: boolean;
}

/** Reads a project and its libraries. */
export class ProjectLoader {
  private readonly texts: Map<string, string>;
  private readonly inputs: Inputs;
  private readonly trees: TreeCache;
  private readonly reporter: Reporter;
  private readonly loaded = new Set<string>();

  constructor({ inputs, reporter, texts }: Job, trees: TreeCache) {
    this.texts = texts;
    this.inputs = inputs;
    this.trees = trees;
    this.reporter = reporter;
  }

  /** Undefined if there is none, or if it is too broken to use. */
  readConfig(root: string): ProjectConfig | undefined {
    const file = relativePath(this.inputs.projectRoot, join(root, PROJECT_FILE));
    const text = this.readText(file, 'invalid-config')?.text;
    return text === undefined ? undefined : parseProjectConfig(text, file, this.reporter);
  }

  /** The files of the libraries, each after those that it imports, and then the project's own. */
  load(project: KnownProject, importers: KnownProject[] = []): SourceFile[] {
    const { inputs, reporter } = this;
    this.loaded.add(project.root);
    const prefix = relativePath(inputs.projectRoot, project.root).replace(/.$/, '$&/');
    const listing = inputs.sources(project.root);
    for (const { path, error } of listing.unreadable) this.reportUnreadable(prefix + path, error);
    const files = this.readSources(
      listing.files.map((path) => prefix + path),
      project.kind === 'library',
    );
    checkRedefinedTokens(
      files.flatMap(({ ast }) => ast.designSystems),
      reporter,
    );
    const libraries = files.flatMap(({ path, ast }) =>
      ast.imports.flatMap((site) => this.loadImport(site, path, project, [...importers, project])),
    );
    return [...libraries, ...files];
  }

  private loadImport({ name, loc }: Import, file: string, project: KnownProject, chain: KnownProject[]): SourceFile[] {
    const { inputs, reporter } = this;
    const site = { name, fileFolder: dirname(join(inputs.projectRoot, file)), projectRoot: project.root };
    const [root, ...others] = inputs.library(site);
    const start = chain.findIndex((folder) => folder.root === root);
    if (start >= 0) {
      const names = [...chain.slice(start), ...chain.slice(start, start + 1)].map((folder) => folder.name);
      reporter.report(
        'import-cycle',
        loc,
        `These imports form a cycle: ${names.join(' → ')}. Move what they share into another library.`,
      );
      return [];
    }
    if (root !== undefined && others.length === 0 && this.loaded.has(root)) return [];
    const config = root !== undefined && others.length === 0 ? this.readConfig(root) : undefined;
    if (root !== undefined && config?.kind === 'library')
      return this.load({ root, name: config.name ?? name, kind: 'library' }, chain);

    reporter.incomplete = true;
    if (root === undefined) {
      const fix = `Give the name in a library's ${PROJECT_FILE}, a relative folder, or an installed package.`;
      reporter.misspelt('unknown-import', {
        name,
        loc,
        problem: `There is no library '${name}'.`,
        candidates: inputs.index.projects().keys(),
        fix,
      });
    } else if (others.length > 0) {
      const places = [root, ...others].map((folder) => relativePath(inputs.workspaceRoot, folder)).join(' and ');
      reporter.report('unknown-import', loc, `More than one project is called '${name}': ${places}. Rename one.`);
    } else if (config)
      reporter.report(
        'unknown-import',
        loc,
        `'${name}' is an app, which cannot be imported. Move what it shares into a [library].`,
      );
    return [];
  }

  private readSources(paths: string[], ofLibrary: boolean): SourceFile[] {
    const { trees, reporter } = this;
    const sources = paths.flatMap((path) => {
      const read = this.readText(path, 'invalid-encoding');
      return read ? { path, ...read } : [];
    });
    if (sources.length < paths.length) reporter.incomplete = true;
    const ahead = ParseAhead.start(sources.map(({ text, hash }) => (trees.get(hash) ? '' : text)));
    try {
      return sources.map(({ path, text, hash }, index) => {
        const cached = trees.get(hash);
        const { ast, words } = parseFile(path, text, reporter, cached ?? ahead?.take(index));
        if (!cached) trees.add(hash, words, ofLibrary);
        return { path, text, ast, whole: words !== undefined };
      });
    } finally {
      ahead?.close();
    }
  }

  private readText(
    file: string,
    rule: 'invalid-encoding' | 'invalid-config',
  ): { text: string; hash: string } | undefined {
    try {
      const { bytes, hash } = this.inputs.file(file);
      const text = decodeText(bytes, file, this.reporter, rule);
      if (text === undefined) return undefined;
      this.texts.set(file, text);
      return { text, hash };
    } catch (error) {
      const isOptional = rule === 'invalid-config' && errorCode(error) === 'ENOENT';
      if (!isOptional) this.reportUnreadable(file, error);
      return undefined;
    }
  }

  private reportUnreadable(file: string, error: unknown): void {
    this.reporter.incomplete = true;
    this.reporter.report(
      'unreadable-file',
      { file, line: 1, column: 1 },
      `This cannot be read: ${describeCause(error)}. Mend it, or move it out of the project.`,
    );
  }
}
