import { relativePath } from '../../compiler/base/index.ts';
import type { KnownProject } from '../../compiler/project/index.ts';
import { readGiven, type Given } from './given.ts';

/** Two projects with one name would break the whole graph, so one whose Locus.toml repeats a name is called after its folder. */
export function nameProjects(projects: (KnownProject & { given?: Given })[], workspaceRoot: string): string[] {
  const given = projects.map((project) => (project.given ?? readGiven(project.root)).name);
  const taken = new Set(given);
  return projects.map(({ root, name }, index) => {
    const chosen =
      given[index] ??
      (taken.has(name) ? relativePath(workspaceRoot, root).replaceAll('/', '-').concat('-', name) : name);
    taken.add(chosen);
    return chosen;
  });
}
