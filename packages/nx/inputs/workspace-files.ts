import { lstatSync, type Dirent, type Stats } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { Ignore } from 'ignore';
import { attempt, isWithin, library, relativePath } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import { hasGlobSyntax } from './globs.ts';
import { outerRules, readRules } from './ignore-files.ts';

const ALWAYS_IGNORED = /(^|\/)(node_modules|\.git|\.nx\/(cache|workspace-data)|\.yarn\/cache)\/?$/;

type Rules = (path: string) => ReturnType<Ignore['test']> | undefined;

/** The rules that hold in a folder, those of the nearest file first. */
interface FolderRules {
  isIgnored: boolean;
  ofNx: Rules[];
  all: Rules[];
}

/** Whether a path leads straight down from the root. Nearly all do, and they need none of node:path's slow work. */
function isNormal(path: string): boolean {
  return !/(^|\/)\.{0,2}(\/|$)|[:\\]/.test(path);
}

/** Empty for the root. */
function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/', path.length - 2)));
}

/** `skipped` is the length of the way to the rules' folder. */
function compileRules(text: string, skipped: number): Rules {
  let rules: Ignore | undefined;
  const lines = text
    .split('\n')
    .map((line) => line.trimEnd())
    .filter((line) => line !== '' && !line.startsWith('#'));
  // A rule can only match a name that ends as the rule does. That spares nearly every path the real test.
  const endings = lines.map((line) => /[\w.-]*(?=\/?$)/.exec(line)?.[0] ?? '');
  return (path) => {
    const name = path.endsWith('/') ? path.slice(0, -1) : path;
    if (!endings.some((ending) => name.endsWith(ending))) return undefined;
    rules ??= library('ignore')({ ignorecase: false, allowRelativePaths: true }).add(text);
    return rules.test(path.slice(skipped));
  };
}

function nearestVerdict(path: string, layers: Rules[]): boolean | undefined {
  for (const rules of layers) {
    const verdict = rules(path);
    if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
  }
  return undefined;
}

/** Says which files Nx's own index sees. Paths are from the workspace's root. */
export class WorkspaceFiles {
  /** With its links followed. */
  readonly root: string;
  private readonly rules = new Map<string, FolderRules>();
  private readonly realFolders = new Map<string, boolean>([['', true]]);

  constructor(root: string) {
    this.root = root;
  }

  pathOf(absolute: string): string {
    return relativePath(this.root, absolute);
  }

  absolute(path: string): string {
    return sep === '/' && isNormal(path) ? `${this.root}/${path}` : resolve(this.root, path);
  }

  /** Whether a pattern can name it. */
  isNameable(path: string): boolean {
    return (isNormal(path) || isWithin(this.root, this.absolute(path))) && !hasGlobSyntax(path);
  }

  /** Whether Nx notices every change to it, also when it does not exist yet. */
  isIndexed(path: string): boolean {
    const absolute = this.absolute(path);
    return isWithin(this.root, absolute) && !this.isIgnored(path) && realPathAhead(absolute) === absolute;
  }

  /** Whether a pattern that lists it by name holds all there is to know of it: it is a tracked file, or absent. */
  isPlain(path: string, entry?: Dirent): boolean {
    if (!isNormal(path) || hasGlobSyntax(path) || path.includes(',')) return false;
    if (!this.isRealFolder(folderOf(path)) || this.isIgnored(path)) return false;
    return entry?.isFile() ?? this.entryAt(path)?.isFile() !== false;
  }

  /** The outermost folder of the path that Nx's index leaves out. */
  ignoredFolderOf(path: string): string | undefined {
    return isWithin(this.root, this.absolute(path))
      ? foldersOf(path).find((folder) => this.isIgnored(`${folder}/`))
      : undefined;
  }

  /** A folder's path ends with a slash. A `.nxignore` at any height outranks all other rules. */
  isIgnored(path: string): boolean {
    const folder = folderOf(path);
    const { isIgnored, ofNx, all } = this.rulesIn(folder);
    return isIgnored || ALWAYS_IGNORED.test(path) || (nearestVerdict(path, ofNx) ?? nearestVerdict(path, all) ?? false);
  }

  private entryAt(path: string): Stats | undefined {
    return attempt(() => lstatSync(`${this.root}/${path}`, { throwIfNoEntry: false }));
  }

  /** Whether it is a folder that no link leads to, or is absent. */
  private isRealFolder(folder: string): boolean {
    let isReal = this.realFolders.get(folder);
    isReal ??= this.isRealFolder(folderOf(folder)) && this.entryAt(folder)?.isDirectory() !== false;
    this.realFolders.set(folder, isReal);
    return isReal;
  }

  private rulesIn(folder: string): FolderRules {
    let rules = this.rules.get(folder);
    if (!rules) {
      const isRoot = folder === '';
      const outer = isRoot ? undefined : this.rulesIn(folderOf(folder));
      const [ofGit = '', ofNx = ''] = ['.gitignore', '.nxignore'].map((name) =>
        readRules(`${this.root}/${folder}/${name}`),
      );
      const withOwn = (text: string, above: Rules[] = []): Rules[] =>
        text.trim() === '' ? above : [compileRules(text, isRoot ? 0 : folder.length + 1), ...above];
      rules = {
        isIgnored: !isRoot && this.isIgnored(`${folder}/`),
        ofNx: withOwn(ofNx, outer?.ofNx),
        // In one list, so that a folder which .nxignore takes back brings its files with it.
        all: withOwn([...(isRoot ? outerRules(this.root) : []), ofGit, ofNx].join('\n'), outer?.all),
      };
      this.rules.set(folder, rules);
    }
    return rules;
  }
}
