import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { attempt, relativePath } from '../../compiler/base/index.ts';
import { ancestors } from '../../compiler/project/index.ts';

// The files that Nx takes its ignore rules from.

/** Empty if there is none. */
export function readRules(file: string): string {
  return existsSync(file) ? (attempt(() => readFileSync(file, 'utf8')) ?? '').replace(/^\ufeff/, '') : '';
}

/** The user's own ignore file, which holds for every repository. */
function globalIgnoreFile(): string {
  const { XDG_CONFIG_HOME, GIT_CONFIG_GLOBAL } = process.env;
  const folder = join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'git');
  const named = [GIT_CONFIG_GLOBAL || [], join(homedir(), '.gitconfig'), join(folder, 'config')]
    .flat()
    .map((file) => /^\s*excludesfile\s*=\s*"?(.+?)"?\s*$/im.exec(readRules(file))?.[1])
    .find((path) => path !== undefined);
  return named?.replace(/^~/, homedir) ?? join(folder, 'ignore');
}

/** The rules of a folder above, as the workspace's root would have to write them. `way` leads from there to the root. */
function seenFromBelow(rules: string, way: string): string {
  const rewritten = rules.split('\n').flatMap((line) => {
    const [, negation = '', pattern = ''] = /^(!?)(.*)/.exec(line) ?? [];
    if (!/\/./.test(pattern.trimEnd()) || pattern.startsWith('**/')) return line;
    const path = pattern.replace(/^\//, '');
    return path.startsWith(`${way}/`) ? negation + path.slice(way.length) : [];
  });
  return rewritten.join('\n');
}

/** Rules that are not in the workspace's own files, the weakest first. */
export function outerRules(workspaceRoot: string): string[] {
  const folders = ancestors(workspaceRoot);
  const repository = folders.findIndex((folder) => existsSync(join(folder, '.git')));
  const rulesOf = (folder: string): string => readRules(join(folder, '.gitignore'));
  const ofUser = readRules(globalIgnoreFile());
  if (repository < 0) {
    const above = folders.slice(1).toReversed();
    return [ofUser, ...above.map((folder) => seenFromBelow(rulesOf(folder), relativePath(folder, workspaceRoot)))];
  }
  // Inside a repository, Nx reads the files above its root as if they stood there.
  return [
    ...folders.slice(1, repository + 1).map(rulesOf),
    ofUser,
    readRules(join(workspaceRoot, '.git/info/exclude')),
  ];
}
