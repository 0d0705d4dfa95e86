import { basename } from 'node:path';
import { startOf, type Loc } from '../../ast/index.ts';
import { LineIndex, isRecord } from '../../base/index.ts';
import { oneOf, type Reporter } from '../../diagnostics/index.ts';
import { describeValue, looksLikePlugin, type Origin } from './plugins.ts';
import { PluginFailure } from './runner.ts';

export interface ConfigFile {
  /** From the project. */
  file: string;
  text: string;
  level: number;
}

/** One item of `plugins`. A string is a module that is yet to be loaded. */
export interface Entry {
  value: unknown;
  options: unknown;
  origin: Origin;
}

export interface DeclaredInputs {
  files: string[];
  env: string[];
  passThroughEnv: string[];
}

const KEYS = ['plugins', 'inputs', 'assets'];

/** The first place where the configuration has this text. */
export function placeIn({ file, text }: Pick<ConfigFile, 'file' | 'text'>, word: unknown): Loc {
  const quoted =
    typeof word === 'string' && word !== ''
      ? [`'${word}'`, `"${word}"`, word].find((form) => text.includes(form))
      : undefined;
  return quoted === undefined
    ? startOf(file)
    : new LineIndex(text).loc(file, text.indexOf(quoted), text.indexOf(quoted) + quoted.length);
}

/** What a module exports, in whichever format it was written. */
export function exportOf(namespace: unknown): unknown {
  let value = namespace;
  // CommonJS that was compiled from an ES module has a second `default` inside the first.
  while (isRecord(value) && 'default' in value && value['default'] !== value) value = value['default'];
  return value;
}

function readEntries(items: unknown[], config: ConfigFile): Entry[] {
  return items.flatMap((item): Entry[] => {
    if (!item) return [];
    const isPair =
      Array.isArray(item) &&
      item.length <= 2 &&
      (typeof item[0] === 'string' ? typeof item[1] !== 'string' : item.length === 2 && !isEntry(item[1]));
    if (Array.isArray(item) && !isPair) return readEntries(item, config);
    const [value, options] = Array.isArray(item) ? (item as unknown[]) : [item];
    const loc = placeIn(config, isRecord(value) ? value['name'] : value);
    return [
      { value, options, origin: { source: typeof value === 'string' ? value : 'inline', loc, level: config.level } },
    ];
  });
}

/** Tells `[pluginA, pluginB]` from `[factory, options]`. Options may have a `name`, but no hooks. */
function isEntry(value: unknown): boolean {
  return !isRecord(value) || looksLikePlugin({ ...value, name: undefined });
}

export function readConfiguration(
  given: unknown,
  config: ConfigFile,
  reporter: Reporter,
): { entries: Entry[]; inputs: DeclaredInputs; assets: unknown } {
  function refuse(key: string, problem: string): never {
    throw new PluginFailure('invalid-config', placeIn(config, key), problem);
  }
  const isPlugin = looksLikePlugin(given) && !('plugins' in given);
  const settings = Array.isArray(given) ? { plugins: given } : isPlugin ? { plugins: [given] } : (given ?? {});
  if (!isRecord(settings))
    refuse(
      '',
      `${basename(config.file)} gives ${describeValue(given)}. It must give a list of plugins, or { plugins: [...] }.`,
    );
  const warnOfUnknownKeys = (object: object, known: string[]): void => {
    for (const name of Object.keys(object).filter((key) => !known.includes(key) && key !== '$schema')) {
      reporter.misspelt('unknown-config-key', {
        name,
        loc: placeIn(config, name),
        problem: `The configuration has no key '${name}'.`,
        candidates: known,
        fix: `Use ${oneOf(known)}.`,
      });
    }
  };
  warnOfUnknownKeys(settings, KEYS);

  const [plugins, inputs] = [settings['plugins'] ?? [], settings['inputs'] ?? {}];
  if (!Array.isArray(plugins)) refuse('plugins', `'plugins' is ${describeValue(plugins)}. Make it a list.`);
  if (!isRecord(inputs)) refuse('inputs', "'inputs' must look like { files: ['data/*.csv'], env: ['API_URL'] }.");
  warnOfUnknownKeys(inputs, ['files', 'env', 'passThroughEnv']);
  const strings = (key: string): string[] => {
    const list = inputs[key] ?? [];
    return Array.isArray(list) && list.every((item) => typeof item === 'string' && item !== '')
      ? list.map(String)
      : refuse(key, `'inputs.${key}' must be a list of strings.`);
  };
  return {
    entries: readEntries(plugins, config),
    assets: settings['assets'],
    inputs: { files: strings('files'), env: strings('env'), passThroughEnv: strings('passThroughEnv') },
  };
}
