import { isAbsolute, posix } from 'node:path';
import { isWithin, library, realPath, statOf, withSlashes } from '../../compiler/base/index.ts';
import { matchesVariable } from '../../compiler/cache/index.ts';
import { globScope, type Fingerprint } from './fingerprint.ts';
import type { TaskInputs } from './task-inputs.ts';
import type { WorkspaceFiles } from './workspace-files.ts';

/** Stands for a file that may be added later. Only a pattern for any name matches it. */
const ANY_NAME = '\u2603';

/** Nx adds these to every task's key by itself. */
const ALWAYS_HASHED = ['nx.json', '.gitignore', '.nxignore'];

/** Answers whether a change to something would change a task's key. Paths are from the workspace's root. */
export class Coverage {
  private readonly inputs: TaskInputs;
  private readonly files: WorkspaceFiles;
  private readonly matchers = new Map<string, (path: string) => boolean>();

  constructor(inputs: TaskInputs, files: WorkspaceFiles) {
    this.inputs = inputs;
    this.files = files;
  }

  file(path: string): boolean {
    const { files, inputs } = this;
    const inFileset = inputs.filesets.some(
      ({ include, exclude, onDisk }) =>
        this.matches(path, include) && !this.matches(path, exclude) && (onDisk || files.isIndexed(path)),
    );
    if (
      inFileset ||
      ALWAYS_HASHED.includes(path) ||
      (this.isEarlierOutput(path) && this.matches(path, inputs.earlierOutputPatterns))
    )
      return true;
    const absolute = files.absolute(path);
    if (this.subjects('file').some((subject) => files.absolute(subject) === absolute)) return true;
    if (path.endsWith('.locus') && this.subjects('sources').some((root) => isWithin(files.absolute(root), absolute)))
      return true;
    return this.subjects('glob').some((glob) =>
      this.matches(isAbsolute(glob) ? withSlashes(absolute) : path, [glob, `${glob}/**`]),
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
    ];
    return (
      statOf(absolute)?.isDirectory() === true &&
      held.some((pattern) => isWithin(absolute, this.files.absolute(pattern)))
    );
  }

  listing(path: string, deep: boolean): boolean {
    const absolute = this.files.absolute(path);
    const scopes = this.subjects('glob').map((glob) => globScope(glob, this.files.root));
    if (scopes.some((scope) => (scope.deep ? isWithin(scope.folder, absolute) : !deep && scope.folder === absolute)))
      return true;
    return this.file(posix.join(path, ANY_NAME)) && (!deep || this.file(posix.join(path, ANY_NAME, ANY_NAME)));
  }

  /** A library's or a project's set of sources. */
  sources(path: string): boolean {
    return this.file(posix.join(path, `${ANY_NAME}.locus`));
  }

  glob(pattern: string): boolean {
    if (this.subjects('glob').includes(pattern)) return true;
    const { files } = this;
    const found = library('tinyglobby').globSync(pattern, { cwd: files.root, dot: true, absolute: true });
    return found.length > 0
      ? found.every((path) => this.file(files.pathOf(path)))
      : this.file(pattern.replace(/\*+/g, ANY_NAME));
  }

  variable(name: string): boolean {
    return [...this.inputs.env, ...this.subjects('env')].some((pattern) => matchesVariable(pattern, name));
  }

  /** Whether some variables are declared by their prefix. */
  get hasVariablePrefix(): boolean {
    return this.subjects('env').length > 0;
  }

  /** `folder` is absolute, with its links followed. */
  package(name: string, folder: string): boolean {
    const { files, inputs } = this;
    if (inputs.packages?.includes(name) !== false) return true;
    return this.subjects('package').some((path) => realPath(files.absolute(path)) === folder);
  }

  isEarlierOutput(path: string): boolean {
    return this.matches(
      path,
      this.inputs.earlierOutputs.flatMap((output) => [output, `${output}/**`]),
    );
  }

  private subjects(wanted: Fingerprint['kind']): string[] {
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
