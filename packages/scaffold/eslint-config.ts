import type { Node } from '@babel/types';
import { keyOf } from '../compiler/loader/index.ts';
import { append, quoteLike, readConfigScript, spanOf, type ConfigScript } from './script-edits.ts';

/** In the order that ESLint tries them. */
export const ESLINT_CONFIG_EXTENSIONS = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'];

/** A flat configuration is an array, or the arguments of a helper such as `tseslint.config`. */
function entriesOf(config: Node | undefined): (Node | null)[] | undefined {
  if (config?.type === 'ArrayExpression') return config.elements;
  if (config?.type !== 'CallExpression' || config.arguments.length === 0) return undefined;
  const callee = config.callee.type === 'MemberExpression' ? config.callee.property : config.callee;
  return callee.type === 'Identifier' && ['config', 'defineConfig'].includes(callee.name)
    ? config.arguments
    : undefined;
}

/** `ignores` holds for the whole configuration only in an entry that has nothing else. */
function globalIgnoresIn(entry: Node | null, { valueOf }: ConfigScript): Node | undefined {
  const node = valueOf(entry);
  if (node?.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'globalIgnores')
    return valueOf(node.arguments[0]);
  if (node?.type !== 'ObjectExpression') return undefined;
  const [property, ...others] = node.properties.filter((member) => keyOf(member) !== 'name');
  const isAlone = others.length === 0 && property?.type === 'ObjectProperty' && keyOf(property) === 'ignores';
  return isAlone ? valueOf(property.value) : undefined;
}

/** Makes ESLint skip the folders of these names. Undefined if the configuration is computed, or does not parse. */
export function withIgnoredFolders(path: string, text: string, folders: string[]): string | undefined {
  const script = readConfigScript(path, text);
  const entries = entriesOf(script.exported);
  const isListed = (folder: string, source: string): boolean =>
    new RegExp(`['"]\\*\\*/${folder.replace('.', '\\.')}(/(\\*\\*(/\\*)?)?)?['"]`).test(source);
  if (!script.exported || !entries) return folders.every((folder) => isListed(folder, text)) ? text : undefined;

  const lists = entries
    .map((entry) => globalIgnoresIn(entry, script))
    .filter((list) => list?.type === 'ArrayExpression');
  const listed = lists
    .map(spanOf)
    .map(({ start, end }) => text.slice(start, end))
    .join();
  const patterns = folders
    .filter((folder) => !isListed(folder, listed))
    .map((folder) => quoteLike(text, `**/${folder}`));
  if (patterns.length === 0) return text;
  const [list] = lists;
  const last = (list?.elements ?? entries).at(-1);
  const member = list ? patterns.join(', ') : `{ ignores: [${patterns.join(', ')}] }`;
  return append(text, spanOf(list ?? script.exported), last ? spanOf(last) : undefined, member, true);
}
