import { basename, join } from 'node:path';
import { attempt, isRecord, library, relativePath } from '../../compiler/base/index.ts';
import { readJsonObject, type KnownProject } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { FileCache } from './file-cache.ts';
import { readGiven, type Given } from './given.ts';
import { listMatcher } from './workspace-projects.ts';

/** Nx makes a project of a package.json only if the package manager has its folder as a workspace. */
function isPackageWorkspace(root: string, workspaceRoot: string): boolean {
  const { workspaces, nx } = readJsonObject(join(workspaceRoot, 'package.json')) ?? {};
  if (root === workspaceRoot) return nx !== undefined;
  const text = peekText(join(workspaceRoot, 'pnpm-workspace.yaml'));
  const ofPnpm = text === undefined ? undefined : attempt((): unknown => library('yaml').parse(text));
  const patterns = [workspaces, ofPnpm].flatMap((value): unknown => (isRecord(value) ? value['packages'] : value));
  const folders = patterns
    .filter((pattern) => typeof pattern === 'string')
    .map((pattern) => pattern.replace(/^(!?)\.\/|\/$/g, '$1'));
  return listMatcher(folders)(relativePath(workspaceRoot, root));
}

/** Of the projects that are not Locus's, those whose names are among `wanted`. */
function namesOfOthers(roots: string[], wanted: Set<string>, workspaceRoot: string, cache?: FileCache): string[] {
  return roots.flatMap((root) => {
    const { hasProjectJson, name = hasProjectJson ? basename(root) : '' } = readGiven(root, cache);
    return wanted.has(name) && (hasProjectJson || isPackageWorkspace(root, workspaceRoot)) ? name : [];
  });
}

/**
 * Two projects with one name would break the whole graph, so one whose Locus.toml repeats a name is called after its
 * folder. `otherRoots` are the folders with a project.json or a package.json, and no Locus.toml.
 */
export function nameProjects(
  projects: (KnownProject & { given?: Given })[],
  workspaceRoot: string,
  otherRoots: string[] = [],
  cache?: FileCache,
): string[] {
  const given = projects.map((project) => (project.given ?? readGiven(project.root)).name);
  const wanted = new Set(projects.flatMap(({ name }, index) => (given[index] === undefined ? name : [])));
  const taken = new Set([
    ...given,
    ...(wanted.size > 0 ? namesOfOthers(otherRoots, wanted, workspaceRoot, cache) : []),
  ]);
  return projects.map(({ root, name }, index) => {
    const chosen =
      given[index] ??
      (taken.has(name) ? relativePath(workspaceRoot, root).replaceAll('/', '-').concat('-', name) : name);
    taken.add(chosen);
    return chosen;
  });
}
