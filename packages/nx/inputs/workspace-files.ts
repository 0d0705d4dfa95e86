import { existsSync, readFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import type { Ignore } from 'ignore';
import { attempt, isWithin, relativePath } from '../../compiler/files.ts';
import { library } from '../../compiler/lazy.ts';
import { realPathAhead } from '../../compiler/project/workspace.ts';

const ALWAYS_IGNORED = 'node_modules\n.git\n/.nx/cache\n/.nx/workspace-data\n';

type Rules = (path: string) => ReturnType<Ignore['test']> | undefined;

/** A rule can only match a name that ends as the rule does. That spares nearly every source the real test. */
function compileRules(text: string): Rules {
  const rules = library('ignore')({ ignorecase: false, allowRelativePaths: true }).add(text);
  const lines = text
    .split('\n')
    .map((line) => line.trimEnd())
    .filter((line) => line !== '' && !line.startsWith('#'));
  const endings = lines.map((line) => /[\w.-]*\/?$/.exec(line)?.[0] ?? '');
  return (path) =>
    path.endsWith('/') || endings.some((ending) => path.endsWith(ending)) ? rules.test(path) : undefined;
}

function hasGlobSyntax(path: string): boolean {
  return /[*?!|()[\]{}\\]/.test(path);
}

/** Says which files Nx's own index sees. Paths are from the workspace's root. */
export class WorkspaceFiles {
  /** With its links followed. */
  readonly root: string;
  private readonly rules = new Map<string, Rules | undefined>();
  private readonly ignoredFolders = new Map<string, boolean>([['./', false]]);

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

  /** A folder's path ends with a slash. The nearest ignore file that has a rule for it decides. */
  isIgnored(path: string): boolean {
    const parent = `${posix.dirname(path)}/`;
    if (!this.ignoredFolders.has(parent)) this.ignoredFolders.set(parent, this.isIgnored(parent));
    if (this.ignoredFolders.get(parent)) return true;
    for (let folder = posix.dirname(path); ; folder = posix.dirname(folder)) {
      const verdict = this.rulesIn(folder)?.(folder === '.' ? path : path.slice(folder.length + 1));
      if (verdict?.ignored || verdict?.unignored || folder === '.') return verdict?.ignored === true;
    }
  }

  private rulesIn(folder: string): Rules | undefined {
    if (!this.rules.has(folder)) {
      const files = [...(folder === '.' ? ['.git/info/exclude'] : []), '.gitignore', '.nxignore'].map((name) =>
        join(this.root, folder, name),
      );
      const texts = files
        .filter((file) => existsSync(file))
        .map((file) => attempt(() => readFileSync(file, 'utf8')) ?? '');
      if (folder === '.') texts.push(ALWAYS_IGNORED);
      this.rules.set(folder, texts.length > 0 ? compileRules(texts.join('\n')) : undefined);
    }
    return this.rules.get(folder);
  }
}
