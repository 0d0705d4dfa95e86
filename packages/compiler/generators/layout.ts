import { NOTICE } from '../base/index.ts';

export const SERVER_RUNTIME = '@locus/nx/runtime';
export const UI_RUNTIME = '@locus/nx/runtime/ui';

export type OutputFile = [path: string, content: string | Uint8Array];

/** Lines stop moving in after 20 levels, or deep code would give hundreds of times its size. */
const LINE_WITH_ROOM = new RegExp(`\n(?!${' '.repeat(40)})`, 'g');

export function indent(text: string): string {
  return `  ${text.replace(LINE_WITH_ROOM, '\n  ')}`;
}

/** Lines between brackets, one level in. */
export function bracketed(open: string, lines: readonly string[], close: string): string {
  return lines.length === 0 ? open + close : `${open}\n${indent(lines.join('\n'))}\n${close}`;
}

export function braces(lines: readonly string[]): string {
  return bracketed('{', lines, '}');
}

/** A TypeScript file: the notice, the imports, and the parts with a blank line between them. */
export function sourceFile(imports: string[], parts: string[]): string {
  return `${[[`// ${NOTICE}`, ...imports].join('\n'), ...parts].join('\n\n')}\n`;
}
