/** The one range that differs between two texts. */
export interface TextEdit {
  start: number;
  oldEnd: number;
  newEnd: number;
}

/** How far `isSame` holds. Long stretches go first, because the engine compares them far faster than a loop does. */
function reach(limit: number, isSame: (from: number, to: number) => boolean): number {
  let length = 0;
  for (let step = 4096; step >= 1; step /= 16)
    while (length + step <= limit && isSame(length, length + step)) length += step;
  return length;
}

function splitsPair(text: string, offset: number): boolean {
  return (text.codePointAt(offset - 1) ?? 0) > 0xffff;
}

export function diffTexts(before: string, after: string): TextEdit {
  const shortest = Math.min(before.length, after.length);
  let start = reach(shortest, (from, to) => before.slice(from, to) === after.slice(from, to));
  if (splitsPair(before, start) || splitsPair(after, start)) start--;
  const fromEnd = (text: string, from: number, to: number): string => text.slice(text.length - to, text.length - from);
  let kept = reach(shortest - start, (from, to) => fromEnd(before, from, to) === fromEnd(after, from, to));
  if (kept > 0 && (splitsPair(before, before.length - kept) || splitsPair(after, after.length - kept))) kept--;
  return { start, oldEnd: before.length - kept, newEnd: after.length - kept };
}
