import { PREFORMATTED } from '../../compiler/syntax/index.ts';
import { LINE, SOFT_LINE, group, indent, joined, type Doc } from '../layout/doc.ts';
import { hasComments, inside, isMark, partAt, type Part } from '../tree/part.ts';
import { printTrailing } from './comments.ts';
import { printContent } from './content.ts';
import { enclose, opensOnItsLine } from './lists.ts';
import { printAligned } from './operators.ts';
import { printGlued } from './phrases.ts';
import { print, printBare, withComments } from './print.ts';

/** Values that break inside their own brackets, or not at all. */
const WITHOUT_OWN_LINES = new Set([
  'identifier',
  'member',
  'subscript',
  'call',
  'string',
  'template',
  'number',
  'boolean',
  'null',
]);

/** Code in braces, as an attribute's value or among children. */
export function printEmbedded(braces: Part): Doc {
  const parts = inside(braces);
  const value = parts.at(-1);
  if (!value) return enclose(braces, undefined, SOFT_LINE);
  const code = joined(' ', parts.map(printAligned));
  const staysUp = !braces.parts.some(hasComments) && (WITHOUT_OWN_LINES.has(value.kind) || opensOnItsLine(value));
  return staysUp ? ['{', code, '}'] : enclose(braces, [SOFT_LINE, code], SOFT_LINE);
}

function printOpeningTag(element: Part, endIndex: number, endText: string): Doc {
  const [parts, tag, end] = [element.parts.slice(0, endIndex), partAt(element, 1), partAt(element, endIndex)];
  const attributes = parts.slice(2);
  // With a space after it `<` would be text, so a comment there stays as it is.
  const name = [element.text.slice(0, tag.start - element.start), printBare(tag), printTrailing(tag)];
  const closing = withComments(end, endText);
  const isShort = attributes.length < 2 && attributes.every(({ parts: [, , value] }) => value?.kind !== 'brackets');
  if (isShort && !hasComments(end) && !parts.some(hasComments))
    return [name, attributes.map((attribute) => [' ', print(attribute)]), endText === '>' ? '' : ' ', closing];
  const lines = attributes.map((attribute) => [LINE, print(attribute)]);
  return group([name, indent(lines), endText === '>' ? SOFT_LINE : LINE, closing]);
}

export function printElement(element: Part): Doc {
  const { parts, text, start } = element;
  const endIndex = parts.findIndex((part) => part.kind === 'content_start' || isMark(part, '>', '/>'));
  const end = partAt(element, endIndex);
  const sourceAfterEnd = (to?: Part): string => text.slice(end.start + 1 - start, to && to.start - start);
  if (end.kind !== 'content_start') {
    // A void element loses its closing tag, unless a comment stands before that.
    const keepsClosingTag = parts.slice(endIndex + 1).some(hasComments);
    return printOpeningTag(element, endIndex, keepsClosingTag ? `>${sourceAfterEnd()}` : '/>');
  }
  const [opening, closing] = [printOpeningTag(element, endIndex, '>'), printGlued(parts.slice(-3))];
  const closeStart = partAt(element, -3);
  if (PREFORMATTED.has(partAt(element, 1).text)) return [opening, sourceAfterEnd(closeStart), closing];
  return printContent(element, parts.slice(endIndex + 1, -3), closeStart, [opening, closing]);
}
