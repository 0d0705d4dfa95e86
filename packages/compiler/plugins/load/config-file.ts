import { basename, dirname } from 'node:path';
import type { Loader } from 'cosmiconfig';
import type { Loc } from '../../ast/index.ts';
import type { Reporter } from '../../diagnostics/reporter.ts';
import { describeCause, isRecord } from '../../files.ts';
import { library } from '../../lazy.ts';
import { LineIndex } from '../../syntax/lines.ts';
import { CONFIG_PLACES, SCRIPT_EXTENSIONS } from './config-places.ts';

/** A script is not run here. That happens where the plugins run. */
export type ConfigContent = { script: true } | { script: false; data: unknown };

const SCRIPT = Symbol('script');

export function placeOfError(error: unknown, text: string, file: string): Loc {
  const mark = isRecord(error) && isRecord(error['mark']) ? error['mark'] : undefined;
  const offset = Math.min(text.length, Number(mark?.['position'] ?? (isRecord(error) ? error['offset'] : 0)) || 0);
  return new LineIndex(text).loc(file, offset, offset + 1);
}

export function parseJsonWithComments(text: string): unknown {
  const { parse, printParseErrorCode } = library('jsonc-parser');
  const errors: Parameters<typeof parse>[1] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (!first) return value;
  const cause = printParseErrorCode(first.error)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();
  throw Object.assign(new SyntaxError(cause), { offset: first.offset });
}

/** Has cosmiconfig read one folder's configuration. `file` is its path for messages. */
export async function readConfigFile(
  path: string,
  file: string,
  text: string,
  reporter: Reporter,
): Promise<ConfigContent | undefined> {
  const { cosmiconfig, defaultLoaders } = library('cosmiconfig');
  // The loaders parse the text that the cache has seen, decoded like any source.
  const script: Loader = () => SCRIPT;
  const json: Loader = () => parseJsonWithComments(text);
  const yaml: Loader = (name): unknown => defaultLoaders['.yaml'](name, text);
  const loaders = {
    ...Object.fromEntries(SCRIPT_EXTENSIONS.map((extension) => [extension, script])),
    '.json': json,
    '.yaml': yaml,
    '.yml': yaml,
    noExt: yaml,
  };
  const explorer = cosmiconfig('locus', {
    searchPlaces: CONFIG_PLACES,
    mergeSearchPlaces: false,
    searchStrategy: 'none',
    ignoreEmptySearchPlaces: false,
    cache: false,
    loaders,
  });
  try {
    const data: unknown = (await explorer.search(dirname(path)))?.config;
    return data === SCRIPT ? { script: true } : { script: false, data };
  } catch (error) {
    const cause =
      isRecord(error) && typeof error['reason'] === 'string' ? error['reason'] : describeCause(error).split('\n')[0];
    reporter.report(
      'invalid-config',
      placeOfError(error, text, file),
      `${basename(path)} cannot be read: ${cause}. Mend it here.`,
    );
    return undefined;
  }
}
