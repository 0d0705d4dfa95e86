import type { CreateDependencies, DependencyType, RawProjectGraphDependency } from '@nx/devkit';
import { foldersOf } from '../../compiler/output/index.ts';
import { INSTALLED_AT } from '../inputs/commands.ts';
import { ExternalNodes } from './external-nodes.ts';
import { metadataOf } from './metadata.ts';

/** The enum's value, without the cost of loading the devkit. A static edge would need a source file that git does not ignore. */
const IMPLICIT = 'implicit' as DependencyType.implicit;

/**
 * A project depends on the libraries that it imports, on the projects and the installed packages that hold its plugins,
 * and on the compiler. Nx has the edges from a package to what that depends on.
 */
export const createDependencies: CreateDependencies = (_options, { projects, externalNodes, workspaceRoot }) => {
  const installed = new ExternalNodes(externalNodes, workspaceRoot);
  const entries = Object.entries(projects);
  // A project at the root holds only what it is asked for by name. An edge for a loose file would make every change affect all.
  const byRoot = new Map(entries.map(([name, { root }]) => [root === '.' ? '' : root, name]));
  const ownerOf = (path: string): string | undefined =>
    byRoot.get([...foldersOf(path), path].findLast((folder) => byRoot.has(folder)) ?? path);

  return entries.flatMap(([source, project]): RawProjectGraphDependency[] => {
    const metadata = metadataOf(project);
    if (!metadata) return [];
    const targets = new Set([
      ...metadata.uses.flatMap((path) => ownerOf(path) ?? []),
      ...[INSTALLED_AT, ...metadata.packages].flatMap((folder) => installed.namesFor(folder)),
    ]);
    return [...targets].filter((target) => target !== source).map((target) => ({ source, target, type: IMPLICIT }));
  });
};
