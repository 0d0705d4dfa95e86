import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { PROJECT_FILE, realPath } from '../base/index.ts';
import type { WorkspaceIndex } from './workspace-index.ts';
import { findPackage } from './workspace.ts';

export interface ImportSite {
  name: string;
  fileFolder: string;
  projectRoot: string;
}

/** The folders that an import could mean. More than one is an error. */
export function resolveImport({ name, fileFolder, projectRoot }: ImportSite, index: WorkspaceIndex): string[] {
  if (name === '' || isAbsolute(name)) return [];
  const isRelative = /^\.\.?([/\\]|$)/.test(name);
  const named = isRelative ? undefined : index.projects().get(name);
  if (named) return named;
  const candidates = isRelative
    ? [resolve(fileFolder, name), resolve(projectRoot, name)]
    : [findPackage(name, projectRoot)];
  const found = candidates.find((folder) => folder !== undefined && existsSync(join(folder, PROJECT_FILE)));
  return found === undefined ? [] : [realPath(found)];
}

/** The folder of a package that is installed, or is part of the workspace and not linked yet. */
export function resolvePackage(name: string, from: string, index: WorkspaceIndex): string[] {
  const installed = findPackage(name, from);
  return installed === undefined ? index.packagesNamed(name) : [realPath(installed)];
}
