import type { TextEdit } from 'vscode-languageserver';
import { formatSource } from '../../formatter/index.ts';
import type { Source } from '../syntax/source.ts';

/** One edit of the lines that change, so that the editor keeps its marks in the others. */
export function formatting(source: Source): TextEdit[] {
  const formatted = formatSource(source.text);
  if (formatted === undefined || formatted === source.text) return [];
  const [old, now] = [source.text.split(/(?<=\n)/), formatted.split(/(?<=\n)/)];
  const shorter = Math.min(old.length, now.length);
  let [head, tail] = [0, 0];
  while (head < shorter && old[head] === now[head]) head++;
  while (head + tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const start = old.slice(0, head).join('').length;
  const end = start + old.slice(head, old.length - tail).join('').length;
  const lineEnd = /\r\n?|\n/.exec(source.written)?.[0] ?? '\n';
  const text = now
    .slice(head, now.length - tail)
    .join('')
    .replaceAll('\n', lineEnd);
  return source.textEdits([{ start, end, text }]);
}
