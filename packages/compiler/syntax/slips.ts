// What to write in place of a form that is known from another language.
import type { NodeKind } from './tree.ts';

/** Enough for any of the patterns, and a bound on their cost in a huge line. */
const LOOK_BACK = 200;

interface Slip {
  found: string;
  /** Matches the text that ends where the parser failed. */
  after?: RegExp;
  expecting?: NodeKind;
  advice: string;
}

const SLIPS: Slip[] = [
  { found: '(', after: /\w\s*$/, expecting: 'db_tx', advice: "To run an action, write 'run' in front." },
  { found: '=', after: /\bfor\s*\(\s*(?:let|const|var)?\s*\w+\s*$/, advice: "Loop with 'for item in list'." },
  { found: ':', after: /\b(?:case\s[^:\n]*|default\s*)$/, expecting: 'throw', advice: "Use 'if' and 'else if'." },
  { found: 'enum', advice: 'Give a String field the values: @enum("a", "b").' },
  { found: '{', after: /\sui\s*$/, expecting: ':', advice: "A block above is missing its '}'." },
];

export function adviceForSlip(source: string, start: number, found: string, expected: NodeKind[]): string | undefined {
  const before = source.slice(Math.max(0, start - LOOK_BACK), start);
  return SLIPS.find(
    (slip) =>
      slip.found === found &&
      (slip.after?.test(before) ?? true) &&
      (!slip.expecting || expected.includes(slip.expecting)),
  )?.advice;
}
