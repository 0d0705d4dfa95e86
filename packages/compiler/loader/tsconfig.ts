import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt, isRecord, library } from '../base/index.ts';

export interface ImportSettings {
  /** With absolute targets. */
  paths: Record<string, string[]>;
  conditions: string[];
  /** The files that were looked for. */
  files: string[];
}

function strings(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === 'string');
}

/** What the workspace's TypeScript configuration says about imports. No other tsconfig has an effect on plugins. */
export function readImportSettings(workspaceRoot: string): ImportSettings {
  const files: string[] = [];
  let [baseUrl, pathsFolder]: (string | undefined)[] = [];
  let paths: Record<string, unknown> = {};
  let conditions: string[] = [];

  function read(file: string): boolean {
    if (files.includes(file)) return false;
    files.push(file);
    const text = attempt(() => readFileSync(file, 'utf8'));
    const config: unknown = text && library('jsonc-parser').parse(text.replace(/^\ufeff/, ''));
    if (!isRecord(config)) return false;
    for (const parent of strings(config['extends']).filter((name) => name.startsWith('.')))
      read(resolve(dirname(file), parent.replace(/(\.json)?$/, '.json')));
    const options = isRecord(config['compilerOptions']) ? config['compilerOptions'] : {};
    if (typeof options['baseUrl'] === 'string') baseUrl = resolve(dirname(file), options['baseUrl']);
    if (isRecord(options['paths'])) [paths, pathsFolder] = [options['paths'], dirname(file)];
    if (options['customConditions']) conditions = strings(options['customConditions']);
    return true;
  }

  if (!read(join(workspaceRoot, 'tsconfig.base.json'))) read(join(workspaceRoot, 'tsconfig.json'));
  const base = baseUrl ?? pathsFolder ?? workspaceRoot;
  const absolute = Object.entries(paths).map(([name, targets]): [string, string[]] => [
    name,
    strings(targets).map((target) => resolve(base, target)),
  ]);
  return { paths: Object.fromEntries(absolute), conditions, files };
}

/** Where `paths` sends an import. An exact name wins, and then the longest prefix. */
export function aliasTargets({ paths }: ImportSettings, specifier: string): string[] {
  if (Object.hasOwn(paths, specifier)) return paths[specifier] ?? [];
  for (const pattern of Object.keys(paths).sort((a, b) => b.indexOf('*') - a.indexOf('*'))) {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined || !specifier.startsWith(prefix) || !specifier.endsWith(suffix)) continue;
    const middle = specifier.slice(prefix.length, specifier.length - suffix.length);
    return (paths[pattern] ?? []).map((target) => target.replace('*', () => middle));
  }
  return [];
}
