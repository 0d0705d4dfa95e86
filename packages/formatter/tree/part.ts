import type { FieldName, NodeKind } from '../../compiler/syntax/index.ts';

export interface Comment {
  text: string;
  endsLine: boolean;
  blankAfter: boolean;
  /** It stands directly inside an opening bracket. */
  afterOpener: boolean;
}

/**
 * A node of the syntax tree, or what the tree leaves out: a `mark` is a keyword or punctuation, and `brackets` is a
 * pair of them with what they enclose. Commas and semicolons are not parts.
 */
export interface Part {
  kind: NodeKind | 'mark' | 'brackets' | 'phrase';
  field: FieldName;
  start: number;
  text: string;
  parent: Part | undefined;
  /** Empty for a single token. */
  parts: Part[];
  /** The source before the part, or before its leading comments. */
  gap: string;
  afterSeparator: boolean;
  leading: Comment[];
  trailing: Comment[];
}

export function newPart(kind: Part['kind'], start: number, text: string, parent: Part | undefined): Part {
  return { kind, field: '', start, text, parent, parts: [], gap: '', afterSeparator: false, leading: [], trailing: [] };
}

/** A child that the grammar guarantees. */
export function partAt({ parts, kind }: Part, index: number): Part {
  const part = parts.at(index);
  if (!part) throw new Error(`The grammar gave '${kind}' too few parts.`);
  return part;
}

/** What stands between a pair of brackets. */
export function inside({ parts }: Part): Part[] {
  return parts.slice(1, -1);
}

export function isMark(part: Part | undefined, ...texts: string[]): boolean {
  return part?.kind === 'mark' && texts.includes(part.text);
}

export function isOpener(part: Part | undefined): boolean {
  return isMark(part, '(', '[', '{', '${');
}

/** The empty mark is the end of the file. */
export function isCloser(part: Part): boolean {
  return isMark(part, ')', ']', '}', '');
}

export function hasComments({ leading, trailing }: Part): boolean {
  return leading.length + trailing.length > 0;
}

export function hasBlankLine(gap: string): boolean {
  return /\n[^\S\n]*\n/.test(gap);
}

export function firstToken(part: Part): Part {
  let token = part;
  while (token.parts[0]) token = token.parts[0];
  return token;
}
