// Items with commas between them.
import { LINE, SOFT_LINE, group, hug, indent, joined, type Doc, type Line } from '../layout/doc.ts';
import { hasBlankLine, hasComments, inside, partAt, type Part } from '../tree/part.ts';
import { endsLine, printDangling, printTrailing } from './comments.ts';
import { printAligned } from './operators.ts';
import { printGlued } from './phrases.ts';
import { print } from './print.ts';

/** `content` starts with a line. It is undefined where there is nothing but comments between the brackets. */
export function enclose(brackets: Part, content: Doc | undefined, edge: Line, broken = false): Doc {
  const [open, close] = [partAt(brackets, 0), partAt(brackets, -1)];
  if (content === undefined && close.leading.length === 0 && !endsLine(open.trailing)) {
    const padding = open.trailing.length > 0 ? (edge.flat ?? '') : '';
    return [open.text, padding, printTrailing(open), padding, close.text];
  }
  const dangling = printDangling(close, content !== undefined);
  return group([print(open), indent(content ?? '', dangling), edge, close.text], broken);
}

function printItems(items: Part[]): Doc[] {
  return items.map((item, index) => print(item, index < items.length - 1 ? ',' : ''));
}

function layOut(list: Part, docs: Doc[]): Doc {
  const items = inside(list);
  const edge = list.kind === 'object' ? LINE : SOFT_LINE;
  const fillsLines = list.kind === 'array' && items.every((item) => item.kind === 'number' && !hasComments(item));
  const content = docs.map((doc, index): Doc => {
    if (index === 0) return [edge, doc];
    const line = { ...LINE, blank: hasBlankLine(items[index]?.gap ?? '') };
    return fillsLines ? group([line, doc], line.blank) : [line, doc];
  });
  const wasOpen = list.kind === 'object' && items[0]?.gap.includes('\n');
  return enclose(list, items.length > 0 ? content : undefined, edge, wasOpen);
}

export function printList(list: Part): Doc {
  return layOut(list, printItems(inside(list)));
}

/** Whether a value starts with a bracket that can stay on the line before, however long the rest is. */
export function opensOnItsLine(value: Part): boolean {
  if (hasComments(value)) return false;
  switch (value.kind) {
    case 'block':
      return true;
    case 'object':
    case 'array':
      return value.parts.length > 2;
    case 'parenthesized':
      return value.parts.length === 3 && !value.parts.some(hasComments) && opensOnItsLine(partAt(value, 1));
    case 'arrow':
    case 'named_argument':
      return opensOnItsLine(partAt(value, -1));
    default:
      return false;
  }
}

function valueKind(argument: Part): Part['kind'] {
  return (argument.kind === 'named_argument' ? partAt(argument, -1) : argument).kind;
}

/** Of two objects or callbacks in a row, the last is not more important, so neither is singled out. */
export function hugsLastArgument(list: Part): boolean {
  const [last, before] = inside(list).toReversed();
  if (!last || list.parts.some(hasComments) || !opensOnItsLine(last)) return false;
  return !before || valueKind(before) !== valueKind(last);
}

export function printArguments(list: Part): Doc {
  const docs = printItems(inside(list));
  const oneToALine = layOut(list, docs);
  if (!hugsLastArgument(list)) return oneToALine;
  return hug(['(', docs.slice(0, -1).map((doc) => [doc, ' '])], [docs.slice(-1), ')'], oneToALine);
}

export function printParenthesized(parentheses: Part): Doc {
  const items = inside(parentheses);
  if (parentheses.field === 'parameters') {
    const isPlain = !parentheses.parts.some(hasComments) && items.every(({ kind }) => kind === 'identifier');
    return isPlain ? ['(', joined(' ', printItems(items)), ')'] : printArguments(parentheses);
  }
  if (!parentheses.parts.some(hasComments) && opensOnItsLine(partAt(parentheses, 1)))
    return printGlued(parentheses.parts);
  return enclose(parentheses, [SOFT_LINE, items.map(printAligned)], SOFT_LINE);
}
