import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, isRecord, library, relativePath } from '../../compiler/base/index.ts';
import type { KnownProject } from '../../compiler/project/index.ts';

function givenName(root: string): string | undefined {
  const read = (file: string): Record<string, unknown> => {
    const value: unknown =
      existsSync(join(root, file)) &&
      attempt((): unknown => library('jsonc-parser').parse(readFileSync(join(root, file), 'utf8')));
    return isRecord(value) ? value : {};
  };
  const { nx, name } = read('package.json');
  return [read('project.json')['name'], isRecord(nx) ? nx['name'] : undefined, name].find(
    (value) => typeof value === 'string',
  );
}

/** Two projects with one name would break the whole graph, so one whose Locus.toml repeats a name is called after its folder. */
export function nameProjects(projects: KnownProject[], workspaceRoot: string): string[] {
  const given = projects.map(({ root }) => givenName(root));
  const taken = new Set(given);
  return projects.map(({ root, name }, index) => {
    const chosen =
      given[index] ??
      (taken.has(name) ? relativePath(workspaceRoot, root).replaceAll('/', '-').concat('-', name) : name);
    taken.add(chosen);
    return chosen;
  });
}
