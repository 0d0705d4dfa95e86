import { existsSync, readFileSync } from 'node:fs';
import { attempt, isRecord, library } from '../../compiler/base/index.ts';
import type { FileCache } from './file-cache.ts';

type JsonObject = Record<string, unknown>;

/** What the user has written about a project. Nx merges it over ours only later. */
export interface Given {
  name: string | undefined;
  hasProjectJson: boolean;
  /** Each a map from a target's name to its configuration. The first that has a setting decides. */
  targets: JsonObject[];
}

interface Written {
  name?: string;
  targets?: JsonObject;
}

function objectOf(value: unknown): JsonObject {
  return isRecord(value) ? value : {};
}

function readWritten(path: string): Written {
  const text = attempt(() => readFileSync(path, 'utf8')) ?? '';
  const data = objectOf(attempt((): unknown => JSON.parse(text)) ?? library('jsonc-parser').parse(text));
  const settings = path.endsWith('package.json') ? objectOf(data['nx']) : data;
  const name = [settings['name'], data['name']].find((value) => typeof value === 'string');
  return { name, targets: objectOf(settings['targets']) };
}

export function readGiven(root: string, cache?: FileCache): Given {
  const [project, manifest] = ['project.json', 'package.json'].map((file) => {
    const path = `${root}/${file}`;
    if (!existsSync(path)) return undefined;
    return cache ? cache.of(path, () => readWritten(path)) : readWritten(path);
  });
  return {
    name: project?.name ?? manifest?.name,
    hasProjectJson: project !== undefined,
    targets: [project?.targets, manifest?.targets].map(objectOf),
  };
}

export function givenSetting(layers: unknown[], target: string, ...keys: string[]): unknown {
  return layers
    .map((layer) => [target, ...keys].reduce((value, key) => objectOf(value)[key], layer))
    .find((value) => value !== undefined);
}
