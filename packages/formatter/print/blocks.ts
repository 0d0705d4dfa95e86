// Members in braces, each on a line of its own.
import { DECLARATION_KINDS } from '../../compiler/ast/index.ts';
import { BLANK_LINE, HARD_LINE, LINE, type Doc } from '../layout/doc.ts';
import { hasBlankLine, inside, isMark, newPart, partAt, type Part } from '../tree/part.ts';
import { printDangling } from './comments.ts';
import { enclose } from './lists.ts';
import { print } from './print.ts';
import { needsSeparator } from './separators.ts';

type Kinds = ReadonlySet<Part['kind'] | undefined>;

/** Members with a blank line on both sides. */
const SET_APART: Kinds = new Set([
  ...DECLARATION_KINDS.filter((kind) => kind !== 'type'),
  'database',
  'design_system',
  'lifecycle',
  'state_block',
  'style_override',
  'ui',
] as const);

/** What may stay on one line with the braces around it, if it is alone there. */
const SMALL_MEMBERS: Kinds = new Set([
  'event',
  'expression_statement',
  'identifier',
  'parameter',
  'path',
  'property',
  'return',
  'throw',
  'token',
] as const);

function mayShareLine({ kind, parent, field }: Part): boolean {
  if (kind !== 'block' || parent?.kind === 'arrow') return true;
  const isLoneIf = parent?.kind === 'if' && parent.field !== 'else' && parent.parts.at(-1)?.field === 'then';
  return isLoneIf && field === 'then';
}

function isSetApart(previous: Part, next: Part): boolean {
  if (SET_APART.has(previous.kind) || SET_APART.has(next.kind) || hasBlankLine(next.gap)) return true;
  return next.parent?.kind === 'source_file' && previous.kind !== next.kind;
}

function printMembers(members: Part[]): Doc[] {
  return members.map((member, index) => {
    const next = members[index + 1];
    if (!next) return print(member);
    return [print(member, needsSeparator(member, next) ? ';' : ''), isSetApart(member, next) ? BLANK_LINE : HARD_LINE];
  });
}

/** Makes one part of several. It takes over the comments at its ends. */
function phraseOf(parts: Part[], parent: Part): Part {
  const phrase: Part = { ...newPart('phrase', parent.start, '', parent), parts };
  const [first, last] = [partAt(phrase, 0), partAt(phrase, -1)];
  return { ...phrase, gap: first.gap, leading: first.leading.splice(0), trailing: last.trailing.splice(0) };
}

/** The grammar has no nodes for a branch's condition and its steps. */
function branchMembers(braces: Part): Part[] {
  const parts = inside(braces);
  const bodyStart = parts.findIndex((part) => isMark(part, 'steps', 'else'));
  const phrases = bodyStart < 0 ? [parts] : [parts.slice(0, bodyStart), parts.slice(bodyStart)];
  return phrases.map((phrase) => phraseOf(phrase, braces));
}

export function printBlock(braces: Part): Doc {
  const members = braces.parent?.kind === 'branch_step' ? branchMembers(braces) : inside(braces);
  const [first] = members;
  if (!first) return enclose(braces, undefined, LINE);
  const isSmall = SMALL_MEMBERS.has(first.kind) && !first.gap.includes('\n') && mayShareLine(braces);
  return enclose(braces, [LINE, printMembers(members)], LINE, !isSmall);
}

export function printFile(file: Part): Doc {
  return [printMembers(file.parts.slice(0, -1)), printDangling(partAt(file, -1), true)];
}
