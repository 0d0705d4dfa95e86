import { SourceMap, type SourceMapPayload } from 'node:module';

/** Both count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** Follows a position back through source maps, the last transformation's first. Undefined for code that no source has. */
export function originalPosition(maps: string[], position: Position): Position | undefined {
  let { line, column } = position;
  for (const map of maps) {
    const entry = new SourceMap(JSON.parse(map) as SourceMapPayload).findEntry(line - 1, column - 1);
    if (!('originalLine' in entry) || entry.generatedLine !== line - 1) return undefined;
    line = entry.originalLine + 1;
    column = entry.originalColumn + 1;
  }
  return { line, column };
}
