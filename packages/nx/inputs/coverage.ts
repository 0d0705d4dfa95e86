import { isAbsolute, posix } from 'node:path';
import { isWithin, library, realPath, statOf, withSlashes } from '../../compiler/base/index.ts';
import { matchesVariable } from '../../compiler/cache/index.ts';
import { isInstalled } from '../../compiler/loader/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import type { FingerprintKind } from './commands.ts';
import { globScope, withFolderContents, type GlobScope } from './globs.ts';
import type { Fileset, TaskInputs } from './task-inputs.ts';
import type { WorkspaceFiles } from './workspace-files.ts';

/** Stands for a file that may be added later. Only a pattern for any name matches it. */
const ANY_NAME = '\u2603';

/** Nx adds these to every task's key by itself. */
const ALWAYS_HASHED = ['nx.json', '.gitignore', '.nxignore'];

/** Answers whether a change to something would change a task's key. Paths are from the workspace's root. */
export class Coverage {
  private readonly inputs: TaskInputs;
  private readonly files: WorkspaceFiles;
  private readonly projectRoot: string;
  private readonly matchers = new Map<string, (path: string) => boolean>();

  constructor(inputs: TaskInputs, files: WorkspaceFiles, projectRoot: string) {
    this.projectRoot = projectRoot;
    this.inputs = inputs;
    this.files = files;
  }

  file(path: string): boolean {
    const { files, inputs } = this;
    return (
      this.freshFile(path) ||
      ALWAYS_HASHED.includes(path) ||
      inputs.filesets.some((fileset) => !fileset.onDisk && this.isIn(fileset, path) && files.isIndexed(path))
    );
  }

  /** The same, without Nx's index, which may be as old as the run. */
  freshFile(path: string): boolean {
    const { files, inputs } = this;
    const absolute = files.absolute(path);
    // Nx takes a link for no file. The compiler's own package may be one, and is known by its build id.
    if (
      inputs.filesets.some((fileset) => fileset.onDisk && this.isIn(fileset, path)) &&
      (isInstalled(absolute) || realPathAhead(absolute) === absolute)
    )
      return true;
    if (this.isEarlierOutput(path) && this.matches(path, inputs.earlierOutputPatterns)) return true;
    if (this.subjects('file').some((subject) => files.absolute(subject) === absolute)) return true;
    if (path.endsWith('.locus') && this.subjects('sources').some((root) => isWithin(files.absolute(root), absolute)))
      return true;
    return this.globs.some((glob) =>
      this.matches(isAbsolute(glob) ? withSlashes(absolute) : path, withFolderContents(glob)),
    );
  }

  /** Whether it is there, and of what kind. */
  entry(path: string): boolean {
    const absolute = this.files.absolute(path);
    if (this.file(path) || this.listing(path, false) || this.listing(posix.dirname(path), false)) return true;
    // A folder cannot go without what is in it.
    const held = [
      ...this.inputs.filesets.flatMap(({ include }) => include),
      ...this.inputs.fingerprints.map(({ subject }) => subject),
      this.projectRoot,
    ];
    return (
      statOf(absolute)?.isDirectory() === true &&
      held.some((pattern) => isWithin(absolute, this.files.absolute(pattern)))
    );
  }

  listing(path: string, deep: boolean): boolean {
    const absolute = this.files.absolute(path);
    const scopesOf = (kind: FingerprintKind): GlobScope[] =>
      this.subjects(kind).map((glob) => globScope(glob, this.files.root));
    const scopes = [...scopesOf('glob'), ...scopesOf('patterns').filter(({ folder }) => folder !== this.projectRoot)];
    if (scopes.some((scope) => (scope.deep ? isWithin(scope.folder, absolute) : !deep && scope.folder === absolute)))
      return true;
    return this.file(posix.join(path, ANY_NAME)) && (!deep || this.file(posix.join(path, ANY_NAME, ANY_NAME)));
  }

  /** A library's or a project's set of sources. */
  sources(path: string): boolean {
    return this.file(posix.join(path, `${ANY_NAME}.locus`));
  }

  /** What it matches now, and what it could match later. */
  glob(pattern: string): boolean {
    const { files } = this;
    if (this.globs.some((glob) => glob === pattern || glob.replace(/\\(.)/g, '$1') === pattern)) return true;
    const found = library('tinyglobby').globSync(pattern, { cwd: files.root, dot: true, absolute: true });
    if (!found.every((path) => this.file(files.pathOf(path)))) return false;
    const isFolder = statOf(files.absolute(pattern))?.isDirectory() === true;
    return this.file((isFolder ? posix.join(pattern, '**/*') : pattern).replace(/\*+/g, ANY_NAME));
  }

  variable(name: string): boolean {
    return [...this.inputs.env, ...this.subjects('env')].some((pattern) => matchesVariable(pattern, name));
  }

  /** Whether some variables are declared by their prefix. */
  get hasVariablePrefix(): boolean {
    return this.subjects('env').length > 0;
  }

  /** `folder` is absolute, with its links followed. It is undefined for a package that is not installed. */
  package(name: string, folder: string | undefined): boolean {
    return (
      this.inputs.packages?.includes(name) !== false || (folder !== undefined && this.packageFolders.includes(folder))
    );
  }

  get packageFolders(): string[] {
    return this.subjects('package').map((path) => realPath(this.files.absolute(path)));
  }

  isEarlierOutput(path: string): boolean {
    return this.matches(
      path,
      this.inputs.earlierOutputs.flatMap((output) => [output, `${output}/**`]),
    );
  }

  private get globs(): string[] {
    return [...this.subjects('glob'), ...this.subjects('patterns')];
  }

  private isIn({ include, exclude }: Fileset, path: string): boolean {
    return this.matches(path, include) && !this.matches(path, exclude);
  }

  private subjects(wanted: FingerprintKind): string[] {
    return this.inputs.fingerprints.filter(({ kind }) => kind === wanted).map(({ subject }) => subject);
  }

  private matches(path: string, patterns: string[]): boolean {
    return patterns.some((pattern) => {
      if (pattern === path) return true;
      // Most patterns are ruled out by their first folders, which saves compiling them.
      if (!path.startsWith(/^[^*?!|()[\]{}\\+@]*/.exec(pattern)?.[0] ?? '')) return false;
      if (!this.matchers.has(pattern))
        this.matchers.set(pattern, library('picomatch')(pattern, { dot: true, nonegate: true }));
      return this.matchers.get(pattern)?.(path) === true;
    });
  }
}
