import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { peekProject } from '../config/project-config.ts';
import { realPath } from '../files.ts';
import { PROJECT_FILE } from './layout.ts';
import { findInWorkspace, findPackage } from './workspace.ts';

/** The folders of a workspace's Locus projects, by the name in their Locus.toml. */
export type ProjectIndex = ReadonlyMap<string, string[]>;

export function indexProjects(roots: string[]): ProjectIndex {
  const peeked = roots.map((root) => ({ root, ...peekProject(root) }));
  const index = new Map<string, string[]>();
  const libraryNames = new Set(peeked.filter(({ kind }) => kind === 'library').map(({ name }) => name));
  for (const { root, name, kind } of peeked) {
    // An app is listed only so that importing it gets a better message than "unknown".
    if (kind === 'library' || !libraryNames.has(name)) index.set(name, [...(index.get(name) ?? []), root]);
  }
  return index;
}

export function findProjects(workspaceRoot: string): ProjectIndex {
  return indexProjects(findInWorkspace(workspaceRoot, PROJECT_FILE));
}

export interface ImportSite {
  name: string;
  fileFolder: string;
  projectRoot: string;
}

/** The folders that an import could mean. More than one is an error. */
export function resolveImport({ name, fileFolder, projectRoot }: ImportSite, projects: () => ProjectIndex): string[] {
  if (name === '' || isAbsolute(name)) return [];
  const isRelative = /^\.\.?([/\\]|$)/.test(name);
  const named = isRelative ? undefined : projects().get(name);
  const candidates = isRelative ? [resolve(fileFolder, name), resolve(projectRoot, name)] : [findPackage(name, projectRoot)];
  const found = candidates.find((folder) => folder !== undefined && existsSync(join(folder, PROJECT_FILE)));
  return (named ?? (found === undefined ? [] : [found])).map(realPath);
}
