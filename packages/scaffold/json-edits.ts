import { isRecord, library } from '../compiler/base/index.ts';

// Adds to a JSON file by inserting text, so that its values, comments and order stay as they were.

type JsonPath = (string | number)[];

export function parseJson(text: string): unknown {
  return library('jsonc-parser').parse(text, [], { allowTrailingComma: true });
}

function insert(text: string, path: JsonPath, value: unknown): string {
  const { applyEdits, modify } = library('jsonc-parser');
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  return applyEdits(text, modify(text, path, value, { formattingOptions }));
}

function addAt(text: string, path: JsonPath, present: unknown, wanted: unknown): string {
  if (present === undefined) return insert(text, path, wanted);
  let result = text;
  if (Array.isArray(present) && Array.isArray(wanted)) {
    for (const item of wanted) if (!present.includes(item)) result = insert(result, [...path, -1], item);
  } else if (isRecord(present) && isRecord(wanted)) {
    for (const [key, value] of Object.entries(wanted)) result = addAt(result, [...path, key], present[key], value);
  }
  return result;
}

/** Adds the keys that the text lacks, at any depth, and the strings that its lists lack. */
export function withMissing(text: string, wanted: object): string {
  return addAt(text, [], parseJson(text), wanted);
}

/** Appends to a list at the top of the text, or starts it. */
export function withItem(text: string, key: string, item: unknown): string {
  return insert(text, [key, -1], item);
}
