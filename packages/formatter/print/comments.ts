import { BLANK_LINE, CONTINUED_LINE, HARD_LINE, LEVEL_LINE, aside, joined, type Doc } from '../layout/doc.ts';
import { hasBlankLine, type Comment, type Part } from '../tree/part.ts';

/** A block comment with a column of stars is indented anew. Any other may hold a drawing, and stays as it is. */
export function printComment(text: string): Doc {
  if (text.startsWith('//')) return aside(text.trimEnd());
  const [first = '', ...rest] = text.split('\n');
  if (rest.length === 0 || !text.startsWith('/*') || !rest.every((line) => /^[ \t]*\*/.test(line))) return text;
  return joined(LEVEL_LINE, [first.trimEnd(), ...rest.map((line) => ` ${line.trim()}`)]);
}

export function endsLine(comments: Comment[]): boolean {
  return comments.some((comment) => comment.endsLine);
}

export function printLeading({ leading }: Part): Doc {
  if (leading.length === 0) return '';
  const comments = leading.map(({ text, afterOpener, blankAfter, endsLine: isLast }): Doc => [
    afterOpener ? '' : ' ',
    printComment(text),
    isLast ? { ...LEVEL_LINE, blank: blankAfter } : ' ',
  ]);
  return [endsLine(leading) ? CONTINUED_LINE : '', comments];
}

/** The separator goes before comments that end the line, and after any others. */
export function printTrailing({ trailing }: Part, separator = ''): Doc {
  if (trailing.length === 0) return separator;
  const isLineEnd = endsLine(trailing);
  const comments = trailing.map(({ text, afterOpener }) => [afterOpener && !isLineEnd ? '' : ' ', printComment(text)]);
  return isLineEnd ? [separator, comments, CONTINUED_LINE] : [comments, separator];
}

/** The comments below the last item, which are indented like the items and not like the closing bracket. */
export function printDangling({ leading, gap }: Part, afterItem: boolean): Doc {
  return leading.map(({ text }, index): Doc => {
    const previous = leading[index - 1];
    if (previous && !previous.endsLine) return [' ', printComment(text)];
    const isBlank = previous ? previous.blankAfter : afterItem && hasBlankLine(gap);
    return [isBlank ? BLANK_LINE : HARD_LINE, printComment(text)];
  });
}
