import type { Loc } from '../../compiler/ast/index.ts';
import { contentOf, isShorthand, type Node, type Span } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';
import type { FileNames, Form, LocusSymbol } from './symbol.ts';

/** Gathers the names of one file. */
export class Collector {
  readonly source: Source;
  readonly names: FileNames = { occurrences: [], untyped: [], handlersOfValues: [] };
  private readonly seen = new Set<string>();

  constructor(source: Source) {
    this.source = source;
  }

  nameOf(span: Span): string {
    return this.source.slice(span).normalize();
  }

  add({ start, end }: Span, symbol: LocusSymbol | undefined, form: Form = 'plain', isDeclaration = false): void {
    const identity = `${start} ${symbol?.key}`;
    if (!symbol || start === end || this.seen.has(identity)) return;
    this.seen.add(identity);
    this.names.occurrences.push({ start, end, symbol, form, isDeclaration });
  }

  /** An implied name has a place, but does not stand there. Says whether this one does. */
  addName(loc: Loc, symbol: LocusSymbol | undefined, isDeclaration = false): boolean {
    const node = this.source.nodeAt(loc);
    if (loc.length === 0 || this.nameOf(contentOf(node)) !== symbol?.name) return false;
    this.add(contentOf(node), symbol, isShorthand(node) ? 'shorthand-value' : 'plain', isDeclaration);
    return true;
  }

  /** A key, or the parts of a string such as "author, tags". */
  addKey(node: Node, symbol: LocusSymbol | undefined): void {
    const content = contentOf(node);
    for (const { 0: word, index } of this.source.slice(content).matchAll(/[^\s,]+/g)) {
      const start = content.start + index;
      if (word.normalize() === symbol?.name)
        this.add({ start, end: start + word.length }, symbol, isShorthand(node) ? 'shorthand-key' : 'plain');
    }
  }
}
