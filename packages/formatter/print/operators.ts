import { LINE, group, indent, type Doc } from '../layout/doc.ts';
import { firstToken, partAt, type Part } from '../tree/part.ts';
import { print, printBare, withComments } from './print.ts';

/** Operators that bind alike, and so break together. */
const FAMILIES: Partial<Record<string, string>> = { and: '&&', or: '||', '-': '+', '/': '*', '%': '*' };
const COMPARISON = /^([=!]==?|[<>]=?)$/;
const SHORT_OPERANDS = new Set(['number', 'boolean', 'null']);

function familyOf(binary: Part): string {
  const { text } = partAt(binary, 1);
  return FAMILIES[text] ?? text;
}

/** The first operand of a run of operators, and all that follows it. */
function printRun(binary: Part): [first: Doc, rest: Doc] {
  const [left, operator, right] = [partAt(binary, 0), partAt(binary, 1), partAt(binary, 2)];
  const staysUp = COMPARISON.test(operator.text) && SHORT_OPERANDS.has(right.kind);
  const own = [' ', print(operator), staysUp ? ' ' : LINE, print(right)];
  if (left.kind !== 'binary' || familyOf(left) !== familyOf(binary)) return [print(left), own];
  const [first, rest] = printRun(left);
  return [first, [withComments(left, rest), own]];
}

export function printBinary(binary: Part, continuation: 'indented' | 'aligned'): Doc {
  const [first, rest] = printRun(binary);
  return group([first, continuation === 'indented' ? indent(rest) : rest]);
}

/** For a value that starts its own indented line, where operands need no further indentation. */
export function printAligned(value: Part): Doc {
  return withComments(value, value.kind === 'binary' ? printBinary(value, 'aligned') : printBare(value));
}

/** A ternary in the last place continues the list of cases, at the same indentation. */
function printCases(ternary: Part): Doc {
  const otherwise = partAt(ternary, 4);
  const last =
    otherwise.kind === 'ternary'
      ? withComments(otherwise, [indent(print(partAt(otherwise, 0))), printCases(otherwise)])
      : indent(print(otherwise));
  const then = [print(partAt(ternary, 1)), ' ', indent(print(partAt(ternary, 2)))];
  return [LINE, then, LINE, print(partAt(ternary, 3)), ' ', last];
}

export function printTernary(ternary: Part): Doc {
  return group([print(partAt(ternary, 0)), indent(printCases(ternary))]);
}

export function printUnary(unary: Part): Doc {
  const [first, second] = [partAt(unary, 0), partAt(unary, 1)];
  if (first.field === 'operand') return [print(first), print(second)];
  // Two signs side by side would be read as `--` or `++`.
  const wouldMerge = /^[-+]$/.test(first.text) && firstToken(second).text.startsWith(first.text);
  return [print(first), wouldMerge || /^\w/.test(first.text) ? ' ' : '', print(second)];
}
