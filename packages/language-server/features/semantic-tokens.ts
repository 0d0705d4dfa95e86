import { SemanticTokensBuilder, type SemanticTokens } from 'vscode-languageserver';
import type { NodeKind } from '../../compiler/syntax/index.ts';
import type { Viewed } from '../symbols/project-view.ts';
import type { Kind, Occurrence } from '../symbols/symbol.ts';
import type { Node, Span } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';

const TYPES = [
  'type',
  'struct',
  'class',
  'namespace',
  'event',
  'property',
  'parameter',
  'variable',
  'function',
  'decorator',
  'keyword',
  'string',
  'number',
  'regexp',
  'comment',
] as const;
const MODIFIERS = ['declaration', 'readonly', 'defaultLibrary'];

export const LEGEND = { tokenTypes: [...TYPES], tokenModifiers: MODIFIERS };

type TokenType = (typeof TYPES)[number];
type Token = Span & { type: TokenType; modifiers?: number };

const OF_SYMBOL: Record<Kind, TokenType> = {
  entity: 'struct',
  alias: 'type',
  scalar: 'type',
  field: 'property',
  relation: 'property',
  page: 'class',
  component: 'class',
  store: 'namespace',
  workflow: 'event',
  upload: 'class',
  action: 'function',
  state: 'variable',
  parameter: 'parameter',
  slot: 'parameter',
  constant: 'variable',
  variable: 'variable',
  function: 'function',
  step: 'function',
  annotation: 'decorator',
};

const OF_LEAF: Partial<Record<NodeKind, TokenType>> = {
  string: 'string',
  attribute_string: 'string',
  bare_text: 'string',
  command_arguments: 'string',
  mime_type: 'string',
  color: 'number',
  number: 'number',
  quantity: 'number',
  dimension: 'number',
  regex: 'regexp',
  comment: 'comment',
  markup_comment: 'comment',
  annotation_name: 'decorator',
  attribute_name: 'property',
};

const SETTINGS = new Set<NodeKind>(['property', 'upload_option', 'upload_field', 'token', 'token_group']);

function ofOccurrence({ start, end, symbol, form, isDeclaration }: Occurrence): Token {
  const flags = [isDeclaration, symbol.kind === 'constant', !symbol.loc];
  const modifiers = flags.reduce((bits, isSet, index) => bits | (Number(isSet) << index), 0);
  return { start, end, type: form === 'setter' ? 'function' : OF_SYMBOL[symbol.kind], modifiers };
}

function typeOfWord(source: Source, node: Node): TokenType | undefined {
  if (node.field === 'tag' || node.field === 'close')
    return /^(if|elseif|else)$/.test(source.slice(node)) ? 'keyword' : 'type';
  return node.field === 'name' && node.parent && SETTINGS.has(node.parent.kind) ? 'property' : undefined;
}

/** The tree leaves most keywords out, so they are the words between a node's children. */
function* syntaxTokens(source: Source, node: Node): Generator<Token> {
  const type = node.kind === 'identifier' ? typeOfWord(source, node) : OF_LEAF[node.kind];
  if (type) yield { start: node.start, end: node.end, type };
  if (type || node.kind === 'identifier' || node.kind === 'text' || node.kind === 'css') return;
  let start = node.start;
  for (const child of [...node.children, undefined]) {
    const end = child?.start ?? node.end;
    if (node.kind === 'template') yield { start, end, type: 'string' };
    else
      for (const { 0: word, index } of source.slice({ start, end }).matchAll(/for:each|[\p{L}\p{Nd}_]+/gu))
        if (!source.isDropped(start + index) && (node.kind !== 'element' || word === 'for:each'))
          yield { start: start + index, end: start + index + word.length, type: 'keyword' };
    if (child) yield* syntaxTokens(source, child);
    start = child?.end ?? end;
  }
}

export function semanticTokens({ view, source }: Viewed): SemanticTokens {
  // A name inside a string keeps the string's colour.
  const named = view.namesIn(source).occurrences.filter(({ form }) => form !== 'shorthand-key');
  const tokens = [...named.map(ofOccurrence), ...syntaxTokens(source, source.root)];
  const builder = new SemanticTokensBuilder();
  let covered = 0;
  for (const token of tokens.sort((a, b) => a.start - b.start)) {
    if (token.start < covered) continue;
    covered = token.end;
    // Few clients take a token that spans lines.
    for (const { 0: part, index } of source.slice(token).matchAll(/[^\n]+/g)) {
      const { line, character } = source.positionAt(token.start + index);
      builder.push(line, character, part.length, TYPES.indexOf(token.type), token.modifiers ?? 0);
    }
  }
  return { data: builder.build().data };
}
