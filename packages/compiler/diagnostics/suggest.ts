import { library } from '../base/index.ts';

/** Comparing two words takes the product of their lengths. */
const MAX_COMPARED_LENGTH = 200;

/** A message that named every member of a huge declaration would be as large, at each wrong use. */
export const MAX_LISTED = 40;

function lettersOf(word: string): string {
  return word.split('').sort().join('');
}

/** The candidate that `name` is most likely a misspelling of. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > MAX_COMPARED_LENGTH) return undefined;
  const { distance } = library('fastest-levenshtein');
  const lower = name.toLowerCase();
  // Two edits cover swapped letters, but would let a short word match anything.
  let allowed = name.length < 3 ? 0 : Math.max(2, Math.floor(name.length / 4));
  let best: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > allowed) continue;
    const other = candidate.toLowerCase();
    const edits = distance(lower, other);
    if (edits > allowed) continue;
    // In a short word, two edits make another word unless they swap letters: `name` is no slip for `Date`.
    const isOtherWord = edits > 1 && name.length < 6 && lettersOf(lower) !== lettersOf(other);
    if (isOtherWord) continue;
    best = candidate;
    allowed = edits - 1;
  }
  return best;
}

/** `a`, `a or b`, `a, b or c`. */
export function alternatives(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} or ${items.at(-1)}`;
}

export function oneOf(words: readonly string[]): string {
  const listed = words.slice(0, MAX_LISTED).map((word) => `'${word}'`);
  return alternatives(words.length > MAX_LISTED ? [...listed, 'another'] : listed);
}
