// Nx starts a command once for all the tasks that have it, so one command hashes for all projects at a depth.
// Any change to what it prints rebuilds them all. So it leaves out whatever each project's own patterns cover.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { PROJECT_FILE, attempt, digest, realPath, sortedEntries, statOf } from '../../compiler/base/index.ts';
import { UNLISTED, fileFingerprint, globFingerprint, packageFingerprint } from './fingerprint.ts';
import { afterScope, globScope, isSimpleGlob, matcherOf } from './globs.ts';
import { foldersAbove, readsOfPatterns, readsOfRecord, type ProjectReads } from './project-reads.ts';
import { readRecord } from './record.ts';
import { WorkspaceFiles } from './workspace-files.ts';

function projectsAt(place: string, files: WorkspaceFiles): string[] {
  const below = (folder: string): string[] =>
    (attempt(() => sortedEntries(files.absolute(folder))) ?? [])
      .flatMap((entry) => (entry.isDirectory() ? posix.join(folder, entry.name) : []))
      .filter((path) => !files.isIgnored(`${path}/`));
  let folders = ['.'];
  for (const segment of place.split('/'))
    folders = folders.flatMap((folder) => (segment === '*' ? below(folder) : posix.join(folder, segment)));
  return folders.filter((folder) => existsSync(join(files.root, folder, PROJECT_FILE)));
}

/** Each thing is described once, however many projects read it, so a project that adds none changes no other's key. */
class Unindexed {
  private readonly files: WorkspaceFiles;
  private readonly descriptions = new Map<string, string>();
  private readonly matchers = new Map<string, (path: string) => boolean>();

  constructor(files: WorkspaceFiles) {
    this.files = files;
  }

  get hash(): string {
    const present = [...this.descriptions].filter(([, description]) => description !== 'absent');
    return digest(
      present
        .map((entry) => JSON.stringify(entry))
        .sort()
        .join('\n'),
    );
  }

  add({ otherFiles, globs, above, packages }: ProjectReads): void {
    const { files } = this;
    for (const path of otherFiles) this.addFile(path);
    for (const { pattern, withNames } of globs) {
      if (isSimpleGlob(pattern)) this.describe(`${pattern} ${withNames}`, () => this.addMatches(pattern, withNames));
      else this.describe(`glob ${pattern}`, () => globFingerprint(pattern, files.root));
    }
    for (const path of above.files) this.addAbove(`file ${path}`, (folder) => fileFingerprint(path, folder));
    for (const pattern of above.globs)
      this.addAbove(`glob ${pattern}`, (folder) =>
        statOf(globScope(pattern, folder).folder) ? globFingerprint(pattern, folder) : 'absent',
      );
    for (const folder of packages.filter((path) => path !== undefined)) {
      const real = realPath(files.absolute(folder));
      const hash = this.describe(`package ${files.pathOf(real)}`, () => packageFingerprint(real));
      this.describe(`package ${folder}`, () => hash);
    }
  }

  private describe(subject: string, take: () => string): string {
    const description = this.descriptions.get(subject) ?? take();
    this.descriptions.set(subject, description);
    return description;
  }

  private addFile(path: string): void {
    this.describe(`file ${path}`, () => fileFingerprint(path, this.files.root));
  }

  /** Only what is there counts, so that checkouts at different depths agree. */
  private addAbove(subject: string, take: (folder: string) => string): void {
    const folders = foldersAbove(this.files.root);
    const fixed = ['the root of the disk', 'home'];
    for (const [height, folder] of folders.entries())
      this.describe(`${subject} in ${fixed[height - folders.length + fixed.length] ?? height}`, () => take(folder));
  }

  private addMatches(pattern: string, withNames: boolean): 'absent' {
    const { files } = this;
    const { folder: start, deep } = globScope(pattern, files.root);
    const top = files.pathOf(start) || '.';
    const rest = afterScope(pattern);
    const matches = this.matchers.get(rest) ?? matcherOf(rest);
    this.matchers.set(rest, matches);
    const walk = (folder: string, outer: string[]): void => {
      const real = realPath(files.absolute(folder));
      if (outer.includes(real)) return;
      const entries = attempt(() => sortedEntries(real))?.filter(({ name }) => !UNLISTED.includes(name));
      // A folder with something in it is known by that.
      if (withNames && !entries?.length) this.addFile(folder);
      for (const entry of entries ?? []) {
        const path = folder === '.' ? entry.name : `${folder}/${entry.name}`;
        const isFolder =
          entry.isDirectory() || (entry.isSymbolicLink() && statOf(files.absolute(path))?.isDirectory() === true);
        if (withNames && entry.isSymbolicLink()) this.addFile(path);
        if (isFolder && deep) walk(path, [...outer, real]);
        else if (!isFolder && matches(top === '.' ? path : path.slice(top.length + 1))) {
          if (!files.isPlain(path, entry)) this.addFile(path);
        } else if (withNames) this.describe(`name ${path}`, () => (isFolder ? 'folder' : 'file'));
      }
    };
    walk(top, []);
    return 'absent';
  }
}

function hashReads(
  place: string,
  workspaceRoot: string,
  readsOf: (root: string, files: WorkspaceFiles) => ProjectReads,
): string {
  const files = new WorkspaceFiles(workspaceRoot);
  const unindexed = new Unindexed(files);
  for (const root of projectsAt(place, files)) unindexed.add(readsOf(root, files));
  return unindexed.hash;
}

export function recordsFingerprint(place: string, workspaceRoot: string): string {
  return hashReads(place, workspaceRoot, (root, files) =>
    readsOfRecord(readRecord(files.absolute(root)).record, root, files),
  );
}

export function patternsFingerprint(place: string, patterns: string[], workspaceRoot: string): string {
  return hashReads(place, workspaceRoot, (root, files) => readsOfPatterns(patterns, root, files));
}
