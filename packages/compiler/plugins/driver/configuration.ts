import { basename } from 'node:path';
import { startOf, type Loc } from '../../ast/index.ts';
import { LineIndex, isRecord } from '../../base/index.ts';
import { oneOf, type Reporter } from '../../diagnostics/index.ts';
import { readDeclaredInputs, type DeclaredInputs } from './declared-inputs.ts';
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

const KEYS = ['plugins', 'inputs', 'assets', 'cacheable'];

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
): { entries: Entry[]; inputs: DeclaredInputs; assets: unknown; cacheable: unknown } {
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
  for (const name of Object.keys(settings).filter((key) => !KEYS.includes(key) && key !== '$schema')) {
    reporter.misspelt('unknown-config-key', {
      name,
      loc: placeIn(config, name),
      problem: `The configuration has no key '${name}'.`,
      candidates: KEYS,
      fix: `Use ${oneOf(KEYS)}.`,
    });
  }

  const plugins = settings['plugins'] ?? [];
  if (!Array.isArray(plugins)) refuse('plugins', `'plugins' is ${describeValue(plugins)}. Make it a list.`);
  return {
    entries: readEntries(plugins, config),
    assets: settings['assets'],
    inputs: readDeclaredInputs(settings['inputs'], refuse, (key) => placeIn(config, key), reporter),
    cacheable: settings['cacheable'],
  };
}
