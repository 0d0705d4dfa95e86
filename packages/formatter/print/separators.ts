// A line break ends nothing in Locus, so some members would run into the next one without a semicolon.
import { firstToken, hasComments, isMark, type Part } from '../tree/part.ts';

const INFIX_SIGNS = /^[-+/([]/;
const INFIX_WORDS = new Set(['in', 'instanceof', 'and', 'or']);
const RELATION_OPTIONS = new Set(['inverse', 'on_delete']);
/** Where a keyword is valid, it is a name only if a colon follows at once. */
const NAME_OR_KEYWORD = new Set([...INFIX_WORDS, 'nullable']);

/** The member, its last part, that part's last part, and so on. */
function endings(member: Part): Part[] {
  const parts: Part[] = [];
  for (let part: Part | undefined = member; part; part = part.parts.at(-1)) parts.push(part);
  return parts;
}

function isDeclaredName({ parts: [name, colon] }: Part): boolean {
  return name?.trailing.length === 0 && colon !== undefined && isMark(colon, ':') && !hasComments(colon);
}

function couldContinue(ends: Part[], next: Part): boolean {
  const word = firstToken(next).text;
  const endsWith = (kind: Part['kind']): boolean => ends.some((part) => part.kind === kind);
  if (NAME_OR_KEYWORD.has(word) && isDeclaredName(next)) return false;
  if (word === 'else') return endsWith('if');
  if (word === 'finally') return endsWith('try');
  if (word === 'nullable') return endsWith('type');
  if (RELATION_OPTIONS.has(word)) return ends[0]?.kind === 'relation';
  const endsInExpression = ends.some(({ field }) => field === 'value');
  return endsInExpression && (INFIX_WORDS.has(word) || INFIX_SIGNS.test(word));
}

/** What follows a comment on its line would be read as the value of a bare `return`, or a bare command's arguments. */
function wouldTakeValue(ends: Part[], next: Part): boolean {
  const isBare = ends.some(({ kind, parts }) => (kind === 'return' || kind === 'plugin_step') && parts.length < 2);
  return isBare && next.leading.at(-1)?.endsLine === false;
}

export function needsSeparator(member: Part, next: Part): boolean {
  if (!next.afterSeparator && next.leading.length === 0) return false;
  const ends = endings(member);
  return wouldTakeValue(ends, next) || (next.afterSeparator && couldContinue(ends, next));
}
