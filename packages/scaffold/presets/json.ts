import { isRecord, library } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../names.ts';

export type JsonPath = (string | number)[];

export function parseJson(text: string, file: string): unknown {
  try {
    return library('json5').parse<unknown>(text);
  } catch (error) {
    const [, problem = 'invalid text', place = '1:1'] = /JSON5: (.*) at (\d+:\d+)$/.exec(String(error)) ?? [];
    throw new ScaffoldError(`${file}:${place}: This is not JSON: ${problem}. Correct it, and try again.`);
  }
}

/** `line:column` of a member, or of what should hold it. */
export function positionOf(text: string, path: JsonPath): string {
  const { parseTree, findNodeAtLocation } = library('jsonc-parser');
  const root = parseTree(text, [], { allowTrailingComma: true });
  const node = root && findNodeAtLocation(root, path);
  if (!node && path.length > 0) return positionOf(text, path.slice(0, -1));
  const lines = text.slice(0, node?.offset ?? 0).split('\n');
  return `${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
}

function merge(old: unknown, added: unknown): unknown {
  if (old === undefined) return added;
  if (Array.isArray(old)) return old.concat(added);
  if (Array.isArray(added)) return added.concat([old]);
  if (!isRecord(old) || !isRecord(added)) return added;
  // A map, because a key may be `__proto__` or `constructor`.
  const members = new Map(Object.entries(old));
  for (const [key, value] of Object.entries(added)) members.set(key, merge(members.get(key), value));
  return Object.fromEntries(members);
}

function mergeInPlace(text: string, path: JsonPath, old: unknown, added: unknown): string {
  const { applyEdits, modify } = library('jsonc-parser');
  const set = (within: string, at: JsonPath, value: unknown): string =>
    applyEdits(within, modify(within, at, value, { formattingOptions: { insertSpaces: false } }));
  if (Array.isArray(old)) return [added].flat().reduce<string>((sum, item) => set(sum, [...path, -1], item), text);
  if (!isRecord(old) || !isRecord(added)) return set(text, path, merge(old, added));
  return Object.entries(added).reduce(
    (sum, [key, value]) => mergeInPlace(sum, [...path, key], Object.hasOwn(old, key) ? old[key] : undefined, value),
    text,
  );
}

export function formatJson(data: unknown): string {
  return JSON.stringify(data, undefined, '\t');
}

/** A file with comments is edited in place, so that they stay. */
export function expandJson(text: string, file: string, added: unknown): string {
  if (text.trim() === '') return formatJson(added);
  const old = parseJson(text, file);
  const { parse, stripComments } = library('jsonc-parser');
  if (stripComments(text) === text) return formatJson(merge(old, added)) + (text.endsWith('\n') ? '\n' : '');
  const errors: Parameters<typeof parse>[1] = [];
  parse(text.replace(/^\ufeff/, ''), errors, { allowTrailingComma: true });
  if (errors.length > 0)
    throw new ScaffoldError(`${file} cannot be expanded without losing its comments. Write it with JSON's quotes.`);
  return mergeInPlace(text, [], old, added);
}
