import { hasBlankLine, isCloser, isOpener, type Comment, type Part } from './part.ts';

const SEPARATOR = /[,;]/;

function countTrailing(previous: Part | undefined, next: Part, gaps: string[]): number {
  if (!previous) return 0;
  const firstBreak = gaps.findIndex((gap) => gap.includes('\n'));
  if (firstBreak >= 0) return firstBreak;
  if (isCloser(next)) return gaps.length - 1;
  if (isOpener(previous)) return 0;
  return Math.max(
    0,
    gaps.findLastIndex((gap) => SEPARATOR.test(gap)),
  );
}

/**
 * Shares the comments between two neighbours. Those that finish the line or the list item of the first belong to it,
 * and the rest to the second. There is a gap before each comment, and one after the last.
 */
export function placeComments(previous: Part | undefined, next: Part, texts: string[], gaps: string[]): void {
  const trailingCount = countTrailing(previous, next, gaps);
  next.gap = gaps[trailingCount] ?? '';
  next.afterSeparator = gaps.some((gap) => SEPARATOR.test(gap));
  for (const [index, text] of texts.entries()) {
    const after = gaps[index + 1] ?? '';
    const comment: Comment = {
      text,
      endsLine: after.includes('\n') || text.startsWith('//'),
      blankAfter: hasBlankLine(after),
      afterOpener: index === 0 && isOpener(previous),
    };
    const isAboveCloser = index === texts.length - 1 && isCloser(next);
    if (index >= trailingCount) next.leading.push({ ...comment, endsLine: comment.endsLine || isAboveCloser });
    else {
      const beforeSeparator = /^[^\S\n]*[,;]/.test(after) && !isOpener(previous);
      previous?.trailing.push({ ...comment, endsLine: comment.endsLine && !beforeSeparator });
    }
  }
}
