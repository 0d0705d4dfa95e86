import { alternatives } from '../diagnostics/index.ts';
import type { NodeKind } from './tree.ts';

/** Where its marker can come next, a whole family of tokens is named by one phrase. */
const FAMILIES: { marker: NodeKind; phrase: string; alsoNamed: NodeKind[] }[] = [
  { marker: 'end', phrase: 'a declaration such as database, page, component, store or workflow', alsoNamed: [] },
  { marker: 'throw', phrase: 'a statement', alsoNamed: ['}'] },
  { marker: 'db_tx', phrase: 'a step', alsoNamed: ['}'] },
  { marker: 'typeof', phrase: 'an expression', alsoNamed: [')', ']', '}'] },
  { marker: 'belongs_to', phrase: 'a type or a relation', alsoNamed: [] },
  { marker: 'list', phrase: 'a type', alsoNamed: [] },
  { marker: 'markup_comment', phrase: 'an element, text or {expression}', alsoNamed: ['}'] },
  { marker: 'color', phrase: 'a value', alsoNamed: [] },
];

const PHRASES: Partial<Record<NodeKind, string>> = {
  identifier: 'a name',
  string: 'a string',
  number: 'a number',
  quantity: 'a size',
  attribute_name: 'an attribute',
  attribute_string: 'a quoted value',
  annotation_name: 'an annotation',
  mime_type: 'a media type such as image/png',
  css: 'CSS',
  regex_token1: 'a regular expression',
  template_token1: 'text',
};

/** Tokens that can follow almost anything, or that nobody should be told to write. */
const UNHELPFUL = new Set<string>(
  `comment ; old_spelling style command_arguments _same_line _void_end $ for:each
   ?. . => ++ -- ?? || or && and | ^ & == != === !== < <= >= instanceof << >> >>> + - * / % ** ? nullable
   += -= *= /= %= ??= ||= &&=`.split(/\s+/),
);

/** After a whole expression, these only continue it. */
const CONTINUATIONS = new Set<string>(['(', '[', '>', 'in', '=']);

export function describeExpected(expected: NodeKind[]): string {
  const afterExpression = expected.includes('**');
  const family = FAMILIES.find(({ marker }) => expected.includes(marker));
  if (family) {
    const others = family.alsoNamed.filter((token) => expected.includes(token));
    return alternatives([family.phrase, ...others.map((token) => `'${token}'`)]);
  }
  const helpful = expected.filter(
    (token) =>
      !UNHELPFUL.has(token) &&
      !(afterExpression && CONTINUATIONS.has(token)) &&
      // Between the members of a block a comma is optional, and the semicolon tells such a place.
      !(token === ',' && expected.includes(';')) &&
      !(token === 'input' && !expected.includes('trigger')),
  );
  const phrases = new Set((helpful.length > 0 ? helpful : expected).map((token) => PHRASES[token] ?? `'${token}'`));
  const isPunctuation = (phrase: string): number => Number(!/[a-z]/.test(phrase));
  return alternatives([...phrases].sort((a, b) => isPunctuation(a) - isPunctuation(b)));
}

/** The keywords among the tokens, as candidates for a misspelt word. */
export function expectedKeywords(expected: NodeKind[]): string[] {
  return expected.filter(
    (token) =>
      /^[a-zA-Z_]+$/.test(token) && !UNHELPFUL.has(token) && !(token in PHRASES) && token !== 'end' && token !== 'text',
  );
}
