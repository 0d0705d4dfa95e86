/** Text with the places where it may break. A lone space is dropped beside another, and at either end of a line. */
export type Doc = string | Doc[] | Line | Indent | Group | Hug | Aside;

export interface Line {
  kind: 'line';
  /** What it is in a group that fits on one line. A line without this always breaks. */
  flat?: string;
  blank?: boolean;
  /** For the breaks that comments bring: one level further in, or level with the line before. */
  align?: 'continued' | 'level';
}

interface Indent {
  kind: 'indent';
  content: Doc;
  broken: boolean;
}

interface Group {
  kind: 'group';
  content: Doc;
  broken: boolean;
}

export interface Hug {
  kind: 'hug';
  head: Doc;
  tail: Doc;
  otherwise: Doc;
  headBroken: boolean;
  broken: boolean;
}

/** Text that ends its line and does not count towards the width. */
interface Aside {
  kind: 'aside';
  text: string;
}

export const LINE: Line = { kind: 'line', flat: ' ' };
export const SOFT_LINE: Line = { kind: 'line', flat: '' };
export const HARD_LINE: Line = { kind: 'line' };
export const BLANK_LINE: Line = { kind: 'line', blank: true };
export const CONTINUED_LINE: Line = { kind: 'line', align: 'continued' };
export const LEVEL_LINE: Line = { kind: 'line', align: 'level' };

/** Containers hold their own answer, so no part of a document is searched twice. */
function mustBreak(doc: Doc): boolean {
  if (typeof doc === 'string') return false;
  if (Array.isArray(doc)) return doc.some(mustBreak);
  if (doc.kind === 'aside') return false;
  return doc.kind === 'line' ? doc.flat === undefined : doc.broken;
}

export function indent(...content: Doc[]): Doc {
  return { kind: 'indent', content, broken: mustBreak(content) };
}

/** Its own lines break together, if it does not fit on one. */
export function group(content: Doc, broken = false): Doc {
  return { kind: 'group', content, broken: broken || mustBreak(content) };
}

/** The same document with its outermost groups broken. */
export function opened(doc: Doc): Doc {
  if (Array.isArray(doc)) return doc.map(opened);
  return typeof doc !== 'string' && doc.kind === 'group' ? { ...doc, broken: true } : doc;
}

/** Keeps `head` on one line with the start of `tail`, if that fits. */
export function hug(head: Doc, tail: Doc, otherwise: Doc): Doc {
  const headBroken = mustBreak(head);
  return { kind: 'hug', head, tail, otherwise, headBroken, broken: headBroken || mustBreak(tail) };
}

export function aside(text: string): Doc {
  return { kind: 'aside', text };
}

export function joined(separator: Doc, docs: Doc[]): Doc[] {
  return docs.map((doc, index) => (index === 0 ? doc : [separator, doc]));
}
