import { FIELD_NAMES, SYMBOL_NAMES, type FieldName, type NodeKind } from './symbols.ts';

/** A node is the index of its first word. */
export type SyntaxNode = number;

const WORDS_PER_NODE = 4;
const START = 1;
const END = 2;
const NEXT = 3;
const ERROR_SYMBOL = 0xffff;
const HAS_ERROR = 1 << 24;

export const ROOT: SyntaxNode = 0;

/**
 * A syntax tree as four words a node, in document order: symbol, field and flags; start; end; and
 * the index after its last descendant. Offsets are UTF-16 code units. Punctuation and keywords are
 * left out unless they fill a field.
 */
export class FlatTree {
  readonly words: Uint32Array;
  readonly source: string;

  constructor(words: Uint32Array, source: string) {
    this.words = words;
    this.source = source;
  }

  kind(node: SyntaxNode): NodeKind {
    const symbol = this.word(node) & 0xffff;
    return symbol === ERROR_SYMBOL ? 'ERROR' : (SYMBOL_NAMES[symbol] ?? 'ERROR');
  }

  /** The field of its parent that the node fills, or the empty string. */
  field(node: SyntaxNode): FieldName {
    return FIELD_NAMES[(this.word(node) >>> 16) & 0xff] ?? '';
  }

  start(node: SyntaxNode): number {
    return this.word(node + START);
  }

  end(node: SyntaxNode): number {
    return this.word(node + END);
  }

  text(node: SyntaxNode): string {
    return this.source.slice(this.start(node), this.end(node));
  }

  hasError(node: SyntaxNode): boolean {
    return (this.word(node) & HAS_ERROR) !== 0;
  }

  /** The first child, if it is less than `after(node)`. */
  first(node: SyntaxNode): SyntaxNode {
    return node + WORDS_PER_NODE;
  }

  /** What follows the node's last descendant, which is its next sibling if it has one. */
  after(node: SyntaxNode): SyntaxNode {
    return this.word(node + NEXT);
  }

  children(node: SyntaxNode): SyntaxNode[] {
    const children: SyntaxNode[] = [];
    const end = this.word(node + NEXT);
    for (let child = node + WORDS_PER_NODE; child < end; child = this.word(child + NEXT)) {
      children.push(child);
    }
    return children;
  }

  descendants(node: SyntaxNode): SyntaxNode[] {
    const count = (this.word(node + NEXT) - node) / WORDS_PER_NODE - 1;
    return Array.from({ length: count }, (_, index) => node + (index + 1) * WORDS_PER_NODE);
  }

  child(node: SyntaxNode, field: FieldName): SyntaxNode | undefined {
    const end = this.word(node + NEXT);
    for (let child = node + WORDS_PER_NODE; child < end; child = this.word(child + NEXT)) {
      if (this.field(child) === field) return child;
    }
    return undefined;
  }

  /** Moves every node, for a tree that was parsed from a later part of the source. */
  shift(distance: number): this {
    for (let node = ROOT; node < this.words.length; node += WORDS_PER_NODE) {
      this.words[node + START] = this.start(node) + distance;
      this.words[node + END] = this.end(node) + distance;
    }
    return this;
  }

  /** The words of a tree that has this node as its root, and counts from its start. */
  extract(node: SyntaxNode): Uint32Array {
    const words = this.words.slice(node, this.word(node + NEXT));
    for (let at = NEXT; at < words.length; at += WORDS_PER_NODE) words[at] = this.word(node + at) - node;
    return new FlatTree(words, this.source).shift(-this.start(node)).words;
  }

  private word(index: number): number {
    return this.words[index] ?? 0;
  }
}
