import type { Finding } from '../compiler/diagnostics/index.ts';
import { MAX_SOURCE_SIZE } from '../compiler/syntax/index.ts';
import { render } from './layout/render.ts';
import { readMeaning } from './meaning.ts';
import { print } from './print/print.ts';
import { readParts } from './tree/read.ts';

const WIDTH = 100;

type Outcome =
  | { kind: 'formatted'; text: string }
  | { kind: 'broken'; syntaxErrors: Finding[] }
  /** A build would not have read the result. */
  | { kind: 'too large' }
  /** The result would not have meant the same. */
  | { kind: 'refused' };

/** `text` has only `\n` line ends. `file` is for the places of errors. */
export function formatText(file: string, text: string): Outcome {
  const before = readMeaning(file, text);
  if ('syntaxErrors' in before) return { kind: 'broken', ...before };
  const printed = render(print(readParts(before.tree)), WIDTH, MAX_SOURCE_SIZE - '\n'.length);
  if (printed === undefined) return { kind: 'too large' };
  const result = printed === '' ? '' : `${printed}\n`;
  if (result === text) return { kind: 'formatted', text };
  const after = readMeaning(file, result);
  return 'meaning' in after && after.meaning === before.meaning
    ? { kind: 'formatted', text: result }
    : { kind: 'refused' };
}
