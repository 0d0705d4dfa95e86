import { isAbsolute, relative } from 'node:path';
import type { Diagnostic, Place } from './diagnostic.ts';

export interface Terminal {
  /** Paths are shown relative to this folder. */
  cwd: string;
  color: boolean;
  /** Whether a failing plugin's stack is shown, or only the way to get it. Without this, neither is. */
  stacks?: 'show' | 'hint';
}

const STYLES = { error: '1;31', warning: '1;33', note: '1;36', faint: '2' };
const TAB = '    ';

function paint(text: string, style: keyof typeof STYLES, { color }: Terminal): string {
  return color ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Source text must not be able to move the cursor or recolour the terminal. */
function printable(text: string): string {
  return text.replaceAll('\t', TAB).replace(/[^\P{Cc}\n]/gu, '\ufffd');
}

function cellWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = /\p{Emoji_Presentation}|\ufe0f|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\uff01-\uff60]/u;
  let width = 0;
  for (const { segment } of new Intl.Segmenter('en').segment(text)) width += wide.test(segment) ? 2 : 1;
  return width;
}

function codeFrame(place: Place, style: keyof typeof STYLES, terminal: Terminal): string[] {
  const { filePath, line, column, length, excerpt } = place;
  const path = isAbsolute(filePath) ? relative(terminal.cwd, filePath) || '.' : filePath;
  const heading = `  ${path}:${line}:${column}`;
  if (!excerpt) return [heading];
  const offset = column - excerpt.startColumn;
  const indent = ' '.repeat(cellWidth(printable(excerpt.text.slice(0, offset))));
  const marker = '^'.repeat(Math.max(1, cellWidth(printable(excerpt.text.slice(offset, offset + length)))));
  const gutter = (label: string): string => paint(`  ${label.padStart(String(line).length + 2)} |`, 'faint', terminal);
  return [
    heading,
    `${gutter(String(line))} ${printable(excerpt.text)}`,
    `${gutter('')} ${indent}${paint(marker, style, terminal)}`,
  ];
}

function stackLines({ thrown = [] }: Diagnostic, terminal: Terminal): string[] {
  if (thrown.length === 0 || !terminal.stacks) return [];
  if (terminal.stacks === 'hint')
    return [paint('  For the stack, run again with --debug, or under Nx with --verbose.', 'faint', terminal)];
  return thrown.flatMap(({ summary, frames }, index) => [
    `  ${index === 0 ? '' : 'Caused by: '}${printable(summary).replaceAll('\n', '\n  ')}`,
    ...frames.map(({ name, filePath, line, column }) => {
      const place = `${relative(terminal.cwd, filePath)}:${line}:${column}`;
      return `      at ${printable(name === undefined ? place : `${name} (${place})`)}`;
    }),
  ]);
}

export function formatPretty(diagnostics: Diagnostic[], terminal: Terminal): string {
  return diagnostics
    .map((diagnostic) => {
      const { severity, rule, message, related = [] } = diagnostic;
      const lines = [
        `${paint(`${severity}[${rule}]`, severity, terminal)}: ${printable(message)}`,
        ...codeFrame(diagnostic, severity, terminal),
        ...related.flatMap((note) => [
          `  ${paint(`${note.message}:`, 'note', terminal)}`,
          ...codeFrame(note, 'note', terminal),
        ]),
        ...stackLines(diagnostic, terminal),
      ];
      return `${lines.join('\n')}\n\n`;
    })
    .join('');
}

/** One line. The summary counts errors by code. */
export function formatJson(diagnostics: Diagnostic[]): string {
  const summary: Record<string, number> = {};
  for (const { code, severity } of diagnostics) {
    if (severity === 'error') summary[code] = (summary[code] ?? 0) + 1;
  }
  const isForPeople = (key: string): boolean => key === 'excerpt' || key === 'thrown';
  return `${JSON.stringify({ diagnostics, summary }, (key, value: unknown) => (isForPeople(key) ? undefined : value))}\n`;
}
