import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  MANIFEST_FILE,
  attempt,
  isRecord,
  library,
  realPath,
  sortedEntries,
  statOf,
  withSlashes,
} from '../base/index.ts';
import { isSkippedName } from './sources.ts';

export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

/** Follows the links in a path whose end may not exist yet. */
export function realPathAhead(path: string): string {
  if (existsSync(path)) return realPath(path);
  const existing = ancestors(path).find((folder) => statOf(folder)) ?? path;
  return resolve(realPath(existing), `./${path.slice(existing.length)}`);
}

export function readJsonObject(path: string): Record<string, unknown> | undefined {
  const value = attempt((): unknown => JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, '')));
  return isRecord(value) ? value : undefined;
}

/** The nearest Nx workspace, else the nearest workspace of a package manager, else the project itself. */
export function findWorkspaceRoot(projectRoot: string): string {
  const folders = ancestors(projectRoot);
  const hasPackages = (folder: string): boolean =>
    existsSync(join(folder, 'pnpm-workspace.yaml')) ||
    readJsonObject(join(folder, 'package.json'))?.['workspaces'] !== undefined;
  return folders.find((folder) => existsSync(join(folder, 'nx.json'))) ?? folders.find(hasPackages) ?? projectRoot;
}

/** The folders that hold a file of this name. As in Nx, what the root's ignore files list does not count. */
export function findInWorkspace(workspaceRoot: string, fileName: string): string[] {
  const patterns = ['.gitignore', '.nxignore']
    .map((name) => attempt(() => readFileSync(join(workspaceRoot, name), 'utf8')) ?? '')
    .join('\n');
  const ignored = library('ignore')({ ignorecase: false }).add(patterns);
  const found: string[] = [];
  const visit = (prefix: string): void => {
    const entries = attempt(() => sortedEntries(join(workspaceRoot, prefix))) ?? [];
    if (prefix !== '' && entries.some(({ name }) => name === MANIFEST_FILE)) return;
    if (entries.some(({ name }) => name === fileName)) found.push(join(workspaceRoot, prefix, '.'));
    for (const entry of entries) {
      const path = `${prefix}${entry.name}/`;
      if (entry.isDirectory() && !isSkippedName(entry.name) && !ignored.ignores(path)) visit(path);
    }
  };
  visit('');
  return found;
}

/** The installed package that a path lies in, or would if it existed. */
export function packageHolding(path: string): { name: string; folder: string } | undefined {
  const [folder, name] = /^.*[/\\]node_modules[/\\]((?:@[^/\\]+[/\\])?[^/\\]+)/.exec(path) ?? [];
  return folder === undefined || name === undefined ? undefined : { name: withSlashes(name), folder };
}

/** Where Node would find an installed package. */
export function findPackage(name: string, from: string): string | undefined {
  return ancestors(from)
    .map((folder) => join(folder, 'node_modules', name))
    .find((folder) => existsSync(folder));
}
