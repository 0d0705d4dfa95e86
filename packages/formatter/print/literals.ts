import { HARD_LINE, indent, joined, type Doc } from '../layout/doc.ts';
import { render } from '../layout/render.ts';
import type { Part } from '../tree/part.ts';
import { printComment } from './comments.ts';
import { printBare } from './print.ts';

function withDoubleQuotes(literal: string): string {
  const content = literal.slice(1, -1);
  return content.includes('"') || content.includes("\\'") ? literal : `"${content}"`;
}

/** The compiler reads a line break in an attribute, with the space around it, as one space. */
function printAttributeString(literal: string): Doc {
  if (!literal.includes('\n')) return literal;
  const lines = literal.split(/([ \t\n]+)/).map((piece) => (piece.includes('\n') ? '\n' : piece));
  return indent(joined(HARD_LINE, lines.join('').split('\n')));
}

export function printToken({ kind, text }: Part): Doc {
  switch (kind) {
    case 'string':
      return withDoubleQuotes(text);
    case 'attribute_string':
      return printAttributeString(withDoubleQuotes(text));
    case 'mime_type':
      return text.replace(/\s/g, '');
    case 'comment':
    case 'markup_comment':
      return printComment(text);
    default:
      return text;
  }
}

/** A line break would spoil the shape of the text, so a substitution that has or needs one stays as it is. */
function printSubstitution(substitution: Part): string {
  if (substitution.text.includes('\n')) return substitution.text;
  const text = render(printBare(substitution), Infinity, Infinity);
  return text === undefined || text.includes('\n') ? substitution.text : text;
}

export function printTemplate({ text, start, parts }: Part): Doc {
  let [printed, from] = ['', 0];
  for (const substitution of parts) {
    printed += text.slice(from, substitution.start - start) + printSubstitution(substitution);
    from = substitution.start - start + substitution.text.length;
  }
  return printed + text.slice(from);
}
