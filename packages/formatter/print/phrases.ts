// Parts that follow each other on a line: the heads of declarations, fields, statements and steps.
import { HARD_LINE, LINE, group, hug, indent, opened, type Doc } from '../layout/doc.ts';
import { firstToken, isMark, isOpener, type Part } from '../tree/part.ts';
import { endsLine } from './comments.ts';
import { opensOnItsLine } from './lists.ts';
import { printAligned } from './operators.ts';
import { print } from './print.ts';

const WITH_PARAMETERS = new Set(['action', 'page', 'event']);

function touches(previous: Part, next: Part, { kind }: Part): boolean {
  if (isOpener(previous) || isMark(next, ':', ')', ']', '}')) return true;
  if (next.kind === 'arguments' || next.kind === 'optional_marker') return true;
  if (next.kind === 'list_marker') return next.text.startsWith('[');
  if (next.kind === 'brackets') return next.text === '(' && WITH_PARAMETERS.has(kind);
  return kind === 'event' && isMark(previous, ':');
}

/** A statement that stands where a block could. */
function isBareBody({ field, kind, parent }: Part): boolean {
  if (kind === 'block' || (field === 'else' && kind === 'if')) return false;
  return (parent?.kind === 'if' || parent?.kind === 'for') && ['then', 'else', 'body'].includes(field);
}

function startsLine(previous: Part, next: Part): boolean {
  if (isMark(next, 'else') && isBareBody(previous)) return true;
  // After a comment these line up with the start of the phrase, where other parts are indented.
  const linesUp = isMark(next, 'else', 'catch', 'finally') || isMark(firstToken(next), '{');
  return linesUp && (endsLine(previous.trailing) || endsLine(next.leading));
}

function movesDown(previous: Part, next: Part): boolean {
  if (isMark(previous, '=>')) return !opensOnItsLine(next);
  return isBareBody(next) || (next.kind === 'binary' && (isMark(previous, '=', ':') || previous.field === 'operator'));
}

function printNext(previous: Part, next: Part, phrase: Part): Doc {
  if (startsLine(previous, next)) return [HARD_LINE, print(next)];
  if (movesDown(previous, next)) return group(indent(LINE, printAligned(next)));
  const space = touches(previous, next, phrase) ? '' : ' ';
  // One level more sets a long condition apart from the body below it.
  return [space, next.kind === 'binary' && next.field === 'condition' ? indent(print(next)) : print(next)];
}

export function printPhrase(phrase: Part): Doc[] {
  return phrase.parts.map((part, index) => {
    const previous = phrase.parts[index - 1];
    return previous ? printNext(previous, part, phrase) : print(part);
  });
}

/** A body shares the line only with a condition that is all on that line. */
export function printIf(statement: Part): Doc {
  const docs = printPhrase(statement);
  if (docs.length > 3 || statement.parts.at(-1)?.kind !== 'block') return docs;
  const [head, body] = [docs.slice(0, -1), docs.slice(-1)];
  return hug(head, body, [head, opened(body)]);
}

export function printGlued(parts: Part[]): Doc[] {
  return parts.map((part) => print(part));
}

/** An upload's `field` or `store`, whose options have no brackets around them. */
export function printOptions({ parts }: Part): Doc {
  return group(
    parts.map((part) =>
      part.kind === 'upload_option' || part.field === 'required' ? indent(LINE, print(part)) : [' ', print(part)],
    ),
  );
}
