// An entry in nx.json with `include` or `exclude` is shown only some of the workspace. Imports and names go by all of it.
import { posix } from 'node:path';
import type { NxJsonConfiguration } from '@nx/devkit';
import { OWN_PACKAGE, PROJECT_FILE, library } from '../../compiler/base/index.ts';
import { findInWorkspace, peekProject, type KnownProject } from '../../compiler/project/index.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';

/** Nx's rule for a list of patterns: the last that matches decides, and one with `!` says no. */
export function listMatcher(patterns: string[]): (path: string) => boolean {
  const rules = patterns
    .filter((pattern) => !/^!?$/.test(pattern))
    .map((pattern) => ({
      verdict: !pattern.startsWith('!'),
      matches: library('picomatch')(pattern.replace(/^!/, ''), { dot: true }),
    }));
  return (path) => rules.findLast(({ matches }) => matches(path))?.verdict ?? rules[0]?.verdict === false;
}

/** Whether some entry of the plugin takes a file. Undefined if each of them takes all. */
export function entryFilter({ plugins = [] }: NxJsonConfiguration): ((file: string) => boolean) | undefined {
  const entries = plugins.flatMap((entry) => {
    const { plugin, include = [], exclude = [] } = typeof entry === 'string' ? { plugin: entry } : entry;
    return plugin === OWN_PACKAGE ? { include, exclude } : [];
  });
  if (entries.every(({ include, exclude }) => include.length + exclude.length === 0)) return undefined;
  const filters = entries.map(({ include, exclude }) => {
    const [isIncluded, isExcluded] = [listMatcher(include), listMatcher(exclude)];
    return (file: string): boolean => (include.length === 0 || isIncluded(file)) && !isExcluded(file);
  });
  return (file) => filters.some((takes) => takes(file));
}

/** The files with these names that Nx's index has, from the workspace's root. */
export function findIndexed(names: string[], files: WorkspaceFiles): string[] {
  return names
    .flatMap((name) => findInWorkspace(files.root, name).map((folder) => posix.join(files.pathOf(folder), name)))
    .filter((file) => !files.isIgnored(file));
}

/** A library that no entry takes is no project of Nx's, and can still be imported. It never hides one that is. */
export function withLeftOutProjects(projects: KnownProject[], files: WorkspaceFiles): KnownProject[] {
  const roots = new Set(projects.map(({ root }) => root));
  const libraries = new Set(projects.flatMap(({ kind, name }) => (kind === 'library' ? name : [])));
  const leftOut = findIndexed([PROJECT_FILE], files)
    .map((file) => files.absolute(posix.dirname(file)))
    .filter((root) => !roots.has(root))
    .map((root) => ({ root, ...peekProject(root) }));
  return [...projects, ...leftOut.filter(({ name }) => !libraries.has(name))];
}
