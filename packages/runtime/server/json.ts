import { randomUUID } from 'node:crypto';
import { LongNumber } from '../database/scalars.ts';
import { invalid } from '../errors.ts';

export const MAX_BODY_BYTES = 1024 ** 2;
const MAX_DEPTH = 32;

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|-?\d[\d.eE+-]*/g;
/** A double keeps any 15 digits. */
const SAFE_NUMBER = /^-?[\d.]{1,15}$/;

/** `JSON.parse`, with a limit on depth, and without rounding a long number. */
export function parseJson(text: string, path: string): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw invalid(path, 'Expected valid JSON', 'invalid_json');
  }
  let depth = 0;
  let mark: string | undefined;
  const marked = text.replace(TOKEN, (token) => {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (!token.startsWith('"') && !SAFE_NUMBER.test(token) && String(Number(token)) !== token)
      return `"${(mark ??= randomUUID())}${token}"`;
    if (depth > MAX_DEPTH) throw invalid(path, `JSON can be nested at most ${MAX_DEPTH} deep`, 'too_deep');
    return token;
  });
  const prefix = mark;
  if (prefix === undefined) return parsed;
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(prefix) ? new LongNumber(value.slice(prefix.length)) : value,
  );
}
