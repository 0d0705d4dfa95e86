import type { Loc } from '../ast/index.ts';
import { LineIndex } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { FlatTree, Lowering, ROOT, type Lower, type SyntaxNode } from '../syntax/index.ts';

interface Lowered {
  value: unknown;
  /** Every place in `value`, and that of its start. */
  locs: Loc[];
  line: number;
  column: number;
}

/** A declaration or an entity without a syntax error. Its AST is kept for as long as its text stays in the file. */
export class Piece {
  readonly tree: FlatTree;
  private lowered: Lowered | undefined;

  /** `words` have the piece as their root, and count from its start. */
  constructor(words: Uint32Array, text: string) {
    // A copy, because a slice would keep this whole version of the file in memory.
    this.tree = new FlatTree(words, structuredClone(text));
  }

  lower<Value>(start: Loc, lower: Lower<Value>, reporter: Reporter): Value {
    if (this.lowered) return move(this.lowered, start) as Value;
    const { file, line, column } = start;
    const lines = new LineIndex(this.tree.source);
    const locs: Loc[] = [];
    const loc: LineIndex['loc'] = (_, from, to) => {
      const place = lines.loc(file, from, to);
      if (place.line === 1) place.column += column - 1;
      place.line += line - 1;
      locs.push(place);
      return place;
    };
    const { reportCount } = reporter;
    const value = lower(new Lowering(this.tree, file, { loc }, reporter), ROOT);
    // One with a problem is lowered again each time, which reports it again.
    if (reporter.reportCount === reportCount) this.lowered = { value, locs, line, column };
    return value;
  }
}

/** In place, so that all that was worked out from the nodes stays true. */
function move(lowered: Lowered, { line, column }: Loc): unknown {
  if (line === lowered.line && column === lowered.column) return lowered.value;
  for (const loc of lowered.locs) {
    if (loc.line === lowered.line) loc.column += column - lowered.column;
    loc.line += line - lowered.line;
  }
  [lowered.line, lowered.column] = [line, column];
  return lowered.value;
}

/** Lowers a tree whose pieces are given. */
export class PieceLowering extends Lowering {
  pieceAt: (node: SyntaxNode) => Piece | undefined = () => undefined;

  protected override lowerPiece<Value>(node: SyntaxNode, lower: Lower<Value>): Value {
    const piece = this.pieceAt(node);
    return piece ? piece.lower(this.loc(node), lower, this.reporter) : lower(this, node);
  }
}

/** Earlier pieces that have lost their place, and may turn up elsewhere. Each is given out once. */
export class SparePieces {
  private readonly byText = new Map<string, Piece>();

  constructor(earlier: Iterable<Piece>[], inUse: ReadonlySet<Piece | undefined>) {
    for (const pieces of earlier)
      for (const piece of pieces) if (!inUse.has(piece)) this.byText.set(piece.tree.source, piece);
  }

  take(text: string, wordsOf: () => Uint32Array): Piece {
    const piece = this.byText.get(text) ?? new Piece(wordsOf(), text);
    this.byText.delete(text);
    return piece;
  }
}
