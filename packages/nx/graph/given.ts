import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, isRecord, library } from '../../compiler/base/index.ts';

type JsonObject = Record<string, unknown>;

/** What the user has written about a project. Nx merges it over ours only later. */
export interface Given {
  name: string | undefined;
  /** Each a map from a target's name to its configuration. The first that has a setting decides. */
  targets: JsonObject[];
}

function objectOf(value: unknown): JsonObject {
  return isRecord(value) ? value : {};
}

export function readGiven(root: string, targetDefaults?: unknown): Given {
  const read = (file: string): JsonObject =>
    objectOf(
      existsSync(join(root, file)) &&
        attempt((): unknown => library('jsonc-parser').parse(readFileSync(join(root, file), 'utf8'))),
    );
  const [project, manifest] = [read('project.json'), read('package.json')];
  const nx = objectOf(manifest['nx']);
  return {
    name: [project['name'], nx['name'], manifest['name']].find((value) => typeof value === 'string'),
    targets: [project['targets'], nx['targets'], targetDefaults].map(objectOf),
  };
}

export function givenSetting({ targets }: Given, target: string, ...keys: string[]): unknown {
  return targets
    .map((layer) => keys.reduce((value, key) => objectOf(value)[key], layer[target]))
    .find((value) => value !== undefined);
}
