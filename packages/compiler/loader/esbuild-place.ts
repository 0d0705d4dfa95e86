import type { Location } from 'esbuild';
import type { Loc } from '../ast/index.ts';

/** esbuild counts bytes from 0, and a diagnostic counts characters from 1. */
export function placeOfMessage({ file, line, column, length, lineText }: Location): Loc {
  const bytes = Buffer.from(lineText);
  const count = (from: number, to: number): number => bytes.toString('utf8', from, to).length;
  return { file, line, column: count(0, column) + 1, length: count(column, column + length) };
}
