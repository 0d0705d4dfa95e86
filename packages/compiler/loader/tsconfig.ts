import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { attempt, isRecord, library } from '../base/index.ts';

export interface ImportSettings {
  /** With absolute targets. */
  paths: Record<string, string[]>;
  conditions: string[];
}

/** How a tsconfig's reader looks at the disk. */
export interface TsconfigLookups {
  /** Called before a file is read, whether it is there or not. */
  onRead(file: string): void;
  /** The tsconfig that a package's name in `extends` stands for. */
  findInPackage(specifier: string, from: string): string | undefined;
}

function strings(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === 'string');
}

/** What a tsconfig says about imports, with all that it extends. Undefined if there is no such file. */
export function readImportSettings(tsconfig: string, lookups: TsconfigLookups): ImportSettings | undefined {
  let baseUrl: string | undefined;
  let pathsFolder = dirname(tsconfig);
  let paths: Record<string, unknown> = {};
  let conditions: string[] = [];
  const absolute = (folder: string, path: string): string =>
    resolve(
      folder,
      path.replace(/^\$\{configDir\}/, () => dirname(tsconfig)),
    );

  function read(file: string, extending: string[]): boolean {
    if (extending.includes(file)) return false;
    lookups.onRead(file);
    const text = attempt(() => readFileSync(file, 'utf8'));
    const config: unknown = text && library('jsonc-parser').parse(text.replace(/^\ufeff/, ''));
    if (!isRecord(config)) return false;
    for (const name of strings(config['extends'])) {
      const parent =
        name.startsWith('.') || isAbsolute(name)
          ? resolve(dirname(file), name.replace(/(\.json)?$/, '.json'))
          : lookups.findInPackage(name, dirname(file));
      if (parent !== undefined) read(parent, [...extending, file]);
    }
    const options = isRecord(config['compilerOptions']) ? config['compilerOptions'] : {};
    if (typeof options['baseUrl'] === 'string') baseUrl = absolute(dirname(file), options['baseUrl']);
    if (isRecord(options['paths'])) {
      paths = options['paths'];
      pathsFolder = dirname(file);
    }
    if (options['customConditions']) conditions = strings(options['customConditions']);
    return true;
  }

  if (!read(tsconfig, [])) return undefined;
  const entries = Object.entries(paths).map(([name, targets]): [string, string[]] => [
    name,
    strings(targets)
      // Such an alias only gives a package its types.
      .filter((target) => !/\.d\.[mc]?ts$|node_modules\/@types\//.test(target))
      .map((target) => absolute(baseUrl ?? pathsFolder, target)),
  ]);
  return { paths: Object.fromEntries(entries), conditions };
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
