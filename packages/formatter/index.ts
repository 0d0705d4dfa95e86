import { formatText } from './format-text.ts';

/** `text` has only `\n` line ends. Undefined if it has a syntax error, or if the result would be too large or mean something else. */
export function formatSource(text: string): string | undefined {
  const outcome = formatText('source.locus', text);
  return outcome.kind === 'formatted' ? outcome.text : undefined;
}
