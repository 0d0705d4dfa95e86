import { lstatSync, type Dirent } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import type { Ignore } from 'ignore';
import { attempt, isWithin, library, relativePath } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import { hasGlobSyntax } from './globs.ts';
import { outerRules, readRules } from './ignore-files.ts';

const ALWAYS_IGNORED = /(^|\/)(node_modules|\.git|\.nx\/(cache|workspace-data)|\.yarn\/cache)\/?$/;

type Rules = (path: string) => ReturnType<Ignore['test']> | undefined;

interface FolderRules {
  ofNx: Rules | undefined;
  all: Rules | undefined;
}

/** A rule can only match a name that ends as the rule does. That spares nearly every source the real test. */
function compileRules(text: string): Rules | undefined {
  if (text.trim() === '') return undefined;
  const rules = library('ignore')({ ignorecase: false, allowRelativePaths: true }).add(text);
  const lines = text
    .split('\n')
    .map((line) => line.trimEnd())
    .filter((line) => line !== '' && !line.startsWith('#'));
  const endings = lines.map((line) => /[\w.-]*\/?$/.exec(line)?.[0] ?? '');
  return (path) =>
    path.endsWith('/') || endings.some((ending) => path.endsWith(ending)) ? rules.test(path) : undefined;
}

/** Says which files Nx's own index sees. Paths are from the workspace's root. */
export class WorkspaceFiles {
  /** With its links followed. */
  readonly root: string;
  private readonly rules = new Map<string, FolderRules>();
  private readonly ignoredFolders = new Map<string, boolean>([['./', false]]);
  private readonly plainFolders = new Map<string, boolean>();

  constructor(root: string) {
    this.root = root;
  }

  pathOf(absolute: string): string {
    return relativePath(this.root, absolute);
  }

  absolute(path: string): string {
    return resolve(this.root, path);
  }

  /** Whether a pattern can name it. */
  isNameable(path: string): boolean {
    return isWithin(this.root, this.absolute(path)) && !hasGlobSyntax(path);
  }

  /** Whether Nx notices every change to it, also when it does not exist yet. */
  isIndexed(path: string): boolean {
    const absolute = this.absolute(path);
    return isWithin(this.root, absolute) && !this.isIgnored(path) && realPathAhead(absolute) === absolute;
  }

  /** Whether a pattern that lists it by name holds all there is to know of it: it is a tracked file, or absent. */
  isPlain(path: string, entry?: Dirent): boolean {
    const folder = posix.dirname(path);
    if (!this.plainFolders.has(folder))
      this.plainFolders.set(folder, folder === '.' || (this.isNameable(folder) && this.isIndexed(`${folder}/`)));
    if (!this.plainFolders.get(folder) || hasGlobSyntax(path) || /,|(^|\/)\.{0,2}$/.test(path) || this.isIgnored(path))
      return false;
    return (
      entry?.isFile() ?? attempt(() => lstatSync(`${this.root}/${path}`, { throwIfNoEntry: false })?.isFile()) !== false
    );
  }

  /** The outermost folder of the path that Nx's index leaves out. */
  ignoredFolderOf(path: string): string | undefined {
    return isWithin(this.root, this.absolute(path))
      ? foldersOf(path).find((folder) => this.isIgnored(`${folder}/`))
      : undefined;
  }

  /** A folder's path ends with a slash. A `.nxignore` at any height outranks all other rules. */
  isIgnored(path: string): boolean {
    const parent = `${posix.dirname(path)}/`;
    if (!this.ignoredFolders.has(parent)) this.ignoredFolders.set(parent, this.isIgnored(parent));
    if (this.ignoredFolders.get(parent) || ALWAYS_IGNORED.test(path)) return true;
    return this.nearestVerdict(path, 'ofNx') ?? this.nearestVerdict(path, 'all') ?? false;
  }

  private nearestVerdict(path: string, kind: keyof FolderRules): boolean | undefined {
    for (let folder = posix.dirname(path); ; folder = posix.dirname(folder)) {
      const verdict = this.rulesIn(folder)[kind]?.(folder === '.' ? path : path.slice(folder.length + 1));
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
      if (folder === '.') return undefined;
    }
  }

  private rulesIn(folder: string): FolderRules {
    let rules = this.rules.get(folder);
    if (!rules) {
      const read = (name: string): string => readRules(join(this.root, folder, name));
      const ofNx = read('.nxignore');
      // In one list, so that a folder which .nxignore takes back brings its files with it.
      const all = [...(folder === '.' ? outerRules(this.root) : []), read('.gitignore'), ofNx].join('\n');
      this.rules.set(folder, (rules = { ofNx: compileRules(ofNx), all: compileRules(all) }));
    }
    return rules;
  }
}
