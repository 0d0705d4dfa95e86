import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { DEFAULT_OUTPUT, PROJECT_FILE, attempt, statOf } from '../../compiler/base/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { listSources, resolveImport, type SourceListing, type WorkspaceIndex } from '../../compiler/project/index.ts';
import { parseFile, peekText } from '../../compiler/syntax/index.ts';
import { hasGlobSyntax } from '../inputs/globs.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { FileCache } from './file-cache.ts';
import { Needs } from './needs.ts';

interface ScannedProject {
  listing: SourceListing;
  /** The folders of the libraries that it imports itself. */
  libraries: string[];
  /** What its pattern does not cover. */
  extra: Needs;
}

/** Whatever is wrong with a file is reported when its project is built. */
function importsOf(path: string): string[] {
  // Most files are ruled out without parsing them. A zero is the sign of UTF-16.
  if (!/import\s*["'/]|\0/u.test(attempt(() => readFileSync(path, 'utf8')) ?? '')) return [];
  const reporter = new Reporter(startOf(path));
  const text = peekText(path);
  return text === undefined ? [] : parseFile(path, text, reporter).ast.imports.map(({ name }) => name);
}

/** Works out which sources each project is built from. A library is scanned once, however many import it. */
export class SourceScanner {
  private readonly files: WorkspaceFiles;
  private readonly index: WorkspaceIndex;
  private readonly cache: FileCache;
  private readonly scanned = new Map<string, ScannedProject>();

  constructor(files: WorkspaceFiles, index: WorkspaceIndex, cache: FileCache) {
    this.cache = cache;
    this.files = files;
    this.index = index;
  }

  /** Call it last, as it leaves out folders that nothing else in `needs` or `beside` is read from. */
  addSources(root: string, needs: Needs, beside: Needs[]): void {
    const roots = new Set([root]);
    for (const folder of roots) for (const library of this.scan(folder).libraries) roots.add(library);
    for (const library of this.scan(root).libraries) needs.uses.add(this.files.pathOf(library));
    this.addFolders([...roots], needs, beside);
  }

  /** Without those of its libraries. */
  addOwnSources(root: string, needs: Needs): void {
    this.addFolders([root], needs, []);
  }

  /** The first folder is the project's own. */
  private addFolders(roots: string[], needs: Needs, beside: Needs[]): void {
    const { files } = this;
    for (const folder of roots) {
      const { listing, extra } = this.scan(folder);
      const isOwn = folder === roots[0];
      const path = files.pathOf(folder);
      needs.include(extra);
      if (!isOwn && (!files.isNameable(path) || files.isIgnored(`${path}/`))) continue;
      const base = isOwn ? '{projectRoot}' : posix.join('{workspaceRoot}', path);
      needs.addOnDisk(`${base}/**/*.locus`);
      // An exclusion holds for all of a task's patterns, so it must hide neither a library nor what a plugin reads.
      const hidesNothing = (inner: string): boolean =>
        !roots.some((other) => `${other}${sep}`.startsWith(join(folder, inner, sep))) &&
        ![needs, ...beside].some((other) => other.reaches(posix.join(path, inner), inner !== DEFAULT_OUTPUT));
      const excluded = [...(isOwn ? [DEFAULT_OUTPUT] : []), ...listing.nested].filter(
        (inner) => !hasGlobSyntax(inner) && hidesNothing(inner),
      );
      for (const inner of excluded) needs.addOnDisk(`!${base}/${inner}/**`);
    }
  }

  private scan(root: string): ScannedProject {
    let project = this.scanned.get(root);
    if (!project) {
      const listing = listSources(root, join(root, DEFAULT_OUTPUT));
      const sites = listing.files.flatMap((file) =>
        this.cache
          .of(`${root}/${file}`, () => importsOf(`${root}/${file}`))
          .map((name) => ({
            name,
            fileFolder: dirname(join(root, file)),
            projectRoot: root,
          })),
      );
      const found = sites.map((site) => resolveImport(site, this.index));
      project = { listing, libraries: [...new Set(found.flat())], extra: this.extraNeeds(root, listing) };
      // A library that was renamed leaves no edge, and `nx affected` would pass over the project that this broke.
      if (found.some((folders) => folders.length === 0)) project.extra.add(`{workspaceRoot}/**/${PROJECT_FILE}`);
      this.scanned.set(root, project);
    }
    return project;
  }

  private extraNeeds(root: string, { files: sources, folders, links }: SourceListing): Needs {
    const { files } = this;
    const needs = new Needs(files);
    const path = files.pathOf(root);
    needs.addFile(posix.join(path, PROJECT_FILE));
    for (const link of links)
      needs.addLinkTarget(posix.join(path, link), statOf(join(root, link))?.isDirectory() ? '/**/*.locus' : '');

    // Nx leaves another project's files out of this one's patterns.
    const isProject = (folder: string): boolean =>
      ['project.json', 'package.json'].some((name) => existsSync(`${root}/${folder}/${name}`));
    const holdsSources = (folder: string): boolean => sources.some((file) => file.startsWith(`${folder}/`));
    const foreign = folders.filter((folder) => folder !== '' && isProject(folder) && holdsSources(folder));
    for (const folder of foreign) needs.addLinkTarget(posix.join(path, folder), '/**/*.locus');

    // Nx goes by size and time for an ignored or linked file, so it would miss an edit that keeps both.
    const isHidden =
      !files.isNameable(path) ||
      links.length > 0 ||
      sources.some((file) => files.isIgnored(path === '' ? file : `${path}/${file}`));
    if (isHidden || foreign.length > 0) needs.addFingerprint('sources', path);
    return needs;
  }
}
