import { CompletionItemKind } from 'vscode-languageserver';
import type { Loc } from '../../compiler/ast/index.ts';
import type { Catalogue } from '../symbols/catalogue.ts';
import type { ProjectView, Viewed } from '../symbols/project-view.ts';
import type { LocusSymbol } from '../symbols/symbol.ts';
import { nodeAround, type Node } from '../syntax/nodes.ts';
import { Source } from '../syntax/source.ts';

/** Takes the place of the word that is being typed. The parser and the checks then say what it stands for. */
export const PLACEHOLDER = 'word_at_cursor';

export interface Offer {
  label: string;
  /** What is inserted, if that is more than the label. */
  text?: string;
  symbol?: LocusSymbol;
  kind?: CompletionItemKind;
  detail?: string;
  documentation?: string;
  /** Where the text that it replaces starts, if not at the word. */
  start?: number;
}

export function offerSymbols(symbols: (LocusSymbol | undefined)[]): Offer[] {
  return symbols.flatMap((symbol) => (symbol ? { label: symbol.name, symbol } : []));
}

export function offerWords(words: Iterable<string>, kind: CompletionItemKind = CompletionItemKind.EnumMember): Offer[] {
  return [...words].map((label) => ({ label, kind }));
}

export function startingAt(start: number, offers: Offer[]): Offer[] {
  return offers.map((offer) => ({ ...offer, start }));
}

export class Cursor {
  readonly view: ProjectView;
  readonly offset: number;
  readonly wordStart: number;
  /** The file with the placeholder in it. Up to the word, its offsets are those of the real one. */
  readonly source: Source;
  /** The token that holds the placeholder. Undefined where only a keyword fits. */
  readonly node: Node | undefined;

  constructor({ view, source: { path, text } }: Viewed, offset: number) {
    const line = text.slice(offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1, offset);
    const start = offset - (/(?<![\p{L}\p{M}\p{Nd}_])[\p{L}\p{M}\p{Nd}_]+$/u.exec(line)?.[0].length ?? 0);
    const rest = text.slice(offset).replace(/^[\p{L}\p{M}\p{Nd}_]+/u, '');
    const end = start + PLACEHOLDER.length;
    this.view = view;
    this.offset = offset;
    this.wordStart = start;
    this.source = new Source(path, text.slice(0, start) + PLACEHOLDER + rest, end);
    this.node = this.source.isDropped(start) ? undefined : nodeAround(this.source.root, { start, end });
  }

  get catalogue(): Catalogue {
    return this.view.catalogue;
  }

  /** Whether the place is the placeholder's token. */
  isAt(loc: Loc): boolean {
    const { start, end } = this.source.spanOf(loc);
    return start === this.node?.start && end === this.node.end;
  }

  textOf(node: Node | undefined): string {
    return node ? this.source.slice(node).normalize() : '';
  }

  offerEntities(): Offer[] {
    return offerSymbols([...this.catalogue.program.model.tables.values()].map((table) => this.catalogue.entity(table)));
  }
}
