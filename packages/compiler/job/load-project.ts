import { dirname, join } from 'node:path';
import type { DesignSystem, Import } from '../ast/index.ts';
import { PROJECT_FILE, relativePath } from '../base/index.ts';
import { checkRedefinedTokens } from '../check/index.ts';
import { SourceFile, outlineOf, type Outline } from '../program/index.ts';
import { parseProjectConfig, type KnownProject, type ProjectConfig, type SourceListing } from '../project/index.ts';
import type { Job } from './job.ts';
import { readText, reportUnreadable } from './read-text.ts';
import type { Source, SourceReader } from './source-reader.ts';

/** Undefined if there is none, or if it is too broken to use. */
export function readConfig(job: Job, root: string): ProjectConfig | undefined {
  const file = relativePath(job.projectRoot, join(root, PROJECT_FILE));
  const text = readText(job, file, 'invalid-config')?.text;
  return text === undefined ? undefined : parseProjectConfig(text, file, job.reporter);
}

/** Reads a project and its libraries. */
export class ProjectLoader {
  private readonly job: Job;
  private readonly reader: SourceReader;
  private readonly loaded = new Set<string>();

  constructor(job: Job, reader: SourceReader) {
    this.job = job;
    this.reader = reader;
  }

  /** The files of the libraries, each after those that it imports, and then the project's own. */
  load(project: KnownProject, importers: KnownProject[] = []): SourceFile[] {
    const { inputs, reporter } = this.job;
    this.loaded.add(project.root);
    const prefix = relativePath(inputs.projectRoot, project.root).replace(/.$/, '$&/');
    const listing = inputs.sources(project.root);
    for (const { path, error } of listing.unreadable) reportUnreadable(this.job, prefix + path, error);
    const files = this.readFiles(project, listing, prefix);
    const designs: DesignSystem[] = [];
    const importing: [string, Import][] = [];
    for (const file of files) {
      const { imports, designSystems } = file.outline;
      for (const block of designSystems) designs.push(block);
      for (const site of imports) importing.push([file.path, site]);
    }
    checkRedefinedTokens(designs, reporter);
    const chain = [...importers, project];
    return importing.flatMap(([path, site]) => this.loadImport(site, path, project, chain)).concat(files);
  }

  private readFiles(project: KnownProject, listing: SourceListing, prefix: string): readonly SourceFile[] {
    const { graph, reporter, request, sourceKeys } = this.job;
    const stage = graph.stage<Outline>(`parse ${prefix}`);
    const sources = this.reader.read(project, listing, prefix, stage.isEmpty);
    for (const { path, key } of sources) sourceKeys.set(path, key);
    const parse = (source: Source, index: number): Outline => {
      request.onProgress?.('Parsing', index, sources.length);
      const parsed = source.parse(reporter);
      // The words of its broken parts keep the checks from calling them unknown, and only parsing finds those.
      if (!parsed.isWhole) graph.tracker.doNotKeep();
      return outlineOf(source.path, parsed);
    };
    const units = this.reader.parsing(
      () => stage.outdated(sources),
      () => stage.run(sources, parse),
    );
    return units.map((unit, index) => {
      const source = sources[index] as Source;
      return graph.memo.each('source file', unit, [source], () => new SourceFile(source, unit.value));
    });
  }

  private loadImport({ name, loc }: Import, file: string, project: KnownProject, chain: KnownProject[]): SourceFile[] {
    const { inputs, reporter } = this.job;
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
    const config = root !== undefined && others.length === 0 ? readConfig(this.job, root) : undefined;
    if (root !== undefined && config?.kind === 'library')
      return this.load({ root, name: config.name ?? name, kind: 'library' }, chain);

    reporter.incomplete = true;
    if (root === undefined) {
      const standsAlone = inputs.workspaceRoot === inputs.projectRoot && !name.startsWith('.');
      const fix = standsAlone
        ? `Give a relative folder, as in "../${name}", or an installed package. To find a library beside this project by name, put an nx.json above both.`
        : `Give the name in a library's ${PROJECT_FILE}, a relative folder, or an installed package.`;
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
}
