import { basename, dirname, extname, posix, resolve } from 'node:path';
import type { Loader } from 'cosmiconfig';
import type { Loc } from '../ast/index.ts';
import { LineIndex, describeCause, isRecord, library, relativePath } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { SCRIPT_EXTENSIONS } from '../project/index.ts';
import { peekText } from '../syntax/index.ts';
import { createExplorer } from './explorer.ts';

/** A script is not run here. That happens where the plugins run. */
type ConfigContent = { script: true } | { script: false; data: unknown };

/** Gets the absolute path of each file that a configuration takes in, before it is read. */
type OnImport = (path: string) => unknown;

const SCRIPT = Symbol('script');
const DATA_EXTENSIONS = ['.json', '.yaml', '.yml', ''];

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

/** The files that `$import` names. cosmiconfig would pass over an empty one, and name no place for a missing one. */
function checkImports(data: unknown, path: string, text: string, onImport: OnImport): void {
  const own = basename(path) === 'package.json' && isRecord(data) ? data['locus'] : data;
  for (const name of isRecord(own) ? [own['$import']].flat().filter((item) => typeof item === 'string') : []) {
    const imported = resolve(dirname(path), name);
    onImport(imported);
    const problem = !DATA_EXTENSIONS.includes(extname(imported))
      ? 'is neither JSON nor YAML'
      : !peekText(imported)?.trim() && 'is missing, empty or not text';
    if (problem) throw Object.assign(new Error(`its $import '${name}' ${problem}`), { offset: text.indexOf(name) });
  }
}

/** Has cosmiconfig read one configuration. `file` is its path for messages. */
export async function readConfigFile(
  path: string,
  file: string,
  text: string,
  reporter: Reporter,
  onImport: OnImport = () => undefined,
): Promise<ConfigContent | undefined> {
  // The loaders parse the text that the cache has seen, decoded like any source.
  const textOf = (name: string): string => (name === path ? text : (peekText(name) ?? ''));
  const dataLoader: Loader = (name): unknown => {
    const content = textOf(name);
    const data: unknown = name.endsWith('.json')
      ? parseJsonWithComments(content)
      : library('cosmiconfig').defaultLoaders['.yaml'](name, content);
    checkImports(data, name, content, onImport);
    // Merging fails on a file of comments alone.
    return name === path ? data : (data ?? {});
  };
  const explorer = createExplorer(path, {
    ...Object.fromEntries(SCRIPT_EXTENSIONS.map((extension) => [extension, () => SCRIPT])),
    ...Object.fromEntries(DATA_EXTENSIONS.map((extension) => [extension || 'noExt', dataLoader])),
  });
  try {
    const data: unknown = (await explorer.load(path))?.config;
    return data === SCRIPT ? { script: true } : { script: false, data };
  } catch (error) {
    const { reason, filepath } = isRecord(error) ? error : {};
    const cause = typeof reason === 'string' ? reason : describeCause(error).split('\n')[0]?.replace(/:$/, '');
    const broken = typeof filepath === 'string' ? filepath : path;
    reporter.report(
      'invalid-config',
      placeOfError(error, textOf(broken), posix.join(posix.dirname(file), relativePath(dirname(path), broken))),
      `${basename(broken)} cannot be read: ${cause}. Mend it here.`,
    );
    return undefined;
  }
}
