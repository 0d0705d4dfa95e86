import type { Position, Range, TextEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { emptyFile, startOf, type FileAst, type Loc } from '../../compiler/ast/index.ts';
import { LineIndex } from '../../compiler/base/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import {
  FlatTree,
  Lowering,
  MAX_DEPTH,
  MAX_SOURCE_SIZE,
  ROOT,
  lowerDeclarations,
  parse,
  parseSegments,
  withLineFeeds,
  type ParseResult,
} from '../../compiler/syntax/index.ts';
import { Mended, mend } from './mend.ts';
import { addNode, nodeAround, type Node, type Replacement, type Span } from './nodes.ts';

export const BYTE_ORDER_MARK = '\ufeff';

/** Declarations that parse, with the way from their offsets to the file's. */
interface Piece {
  start: number;
  tree: FlatTree;
  place: (offset: number) => number;
}

interface Parsed {
  pieces: Piece[];
  /** The text that mending had to leave out. */
  dropped: Span[];
}

/** Gives the nodes of a mended piece the places that they have in the file. */
class PieceLines extends LineIndex {
  private readonly file: LineIndex;
  private readonly place: Piece['place'];

  constructor(file: LineIndex, { place }: Piece) {
    super('');
    this.file = file;
    this.place = place;
  }

  override loc(file: string, start: number, end: number): Required<Loc> {
    return this.file.loc(file, this.place(start), this.place(end));
  }
}

export function silentReporter(): Reporter {
  return new Reporter(startOf('.'));
}

/** One version of a file. Its tree and AST hold the broken declarations too, as far as they can be mended. */
export class Source {
  /** A real path, or the URI of a document that is no file. */
  readonly path: string;
  /** As the editor has it. */
  readonly written: string;
  /** As the compiler has it: with `\n` line ends and no byte-order mark. All offsets are into this. */
  readonly text: string;
  private readonly lines: TextDocument;
  private readonly cursor: number | undefined;
  private parsed: Parsed | undefined;
  private builtRoot: Node | undefined;
  private droppedMask: Uint8Array | undefined;
  private lowered: FileAst | undefined;

  /** With a cursor, only the declaration around it is mended, and the others may be left out. */
  constructor(path: string, written: string, cursor?: number) {
    this.path = path;
    this.written = written;
    this.cursor = cursor;
    this.text = withLineFeeds(written.slice(this.markWidth(0)));
    this.lines = TextDocument.create(path, 'locus', 0, this.text);
  }

  get ast(): FileAst {
    return (this.lowered ??= this.lower(silentReporter()));
  }

  get root(): Node {
    if (this.builtRoot) return this.builtRoot;
    const end = this.text.length;
    const root: Node = { kind: 'source_file', field: '', start: 0, end, parent: undefined, children: [] };
    for (const { tree, place } of this.parse().pieces)
      for (const child of tree.children(ROOT)) addNode(root, tree, child, place);
    return (this.builtRoot = root);
  }

  get dropped(): Span[] {
    return this.parse().dropped;
  }

  isDropped(offset: number): boolean {
    if (!this.droppedMask) {
      this.droppedMask = new Uint8Array(this.text.length);
      for (const { start, end } of this.dropped) this.droppedMask.fill(1, start, end);
    }
    return this.droppedMask[offset] === 1;
  }

  lower(reporter: Reporter): FileAst {
    const [ast, lines] = [emptyFile(this.path), new LineIndex(this.text)];
    for (const piece of this.parse().pieces)
      lowerDeclarations(new Lowering(piece.tree, this.path, new PieceLines(lines, piece), reporter), ast);
    return ast;
  }

  /** A place before the offset from which the parser can start afresh. */
  restartBefore(offset: number): number {
    return this.parse().pieces.findLast(({ start }) => start <= offset)?.start ?? 0;
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  spanOf({ line, column, length = 1 }: Omit<Loc, 'file'>): Span {
    const start = this.lines.offsetAt({ line: line - 1, character: column - 1 });
    return { start, end: Math.min(start + length, this.text.length) };
  }

  nodeAt(loc: Loc): Node {
    return nodeAround(this.root, this.spanOf(loc));
  }

  offsetAt({ line, character }: Position): number {
    return this.lines.offsetAt({ line, character: character - this.markWidth(line) });
  }

  positionAt(offset: number): Position {
    const { line, character } = this.lines.positionAt(offset);
    return { line, character: character + this.markWidth(line) };
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.positionAt(start), end: this.positionAt(end) };
  }

  textEdits(replacements: Replacement[]): TextEdit[] {
    return replacements.map((one) => ({ range: this.rangeOf(one), newText: one.text }));
  }

  /** An editor that sends the byte-order mark also counts it. */
  private markWidth(line: number): number {
    return Number(line === 0 && this.written.startsWith(BYTE_ORDER_MARK));
  }

  private parse(): Parsed {
    if (this.parsed) return this.parsed;
    const { text, cursor } = this;
    const parsed: Parsed = { pieces: [], dropped: [] };
    if (text.length > MAX_SOURCE_SIZE) return (this.parsed = { pieces: [], dropped: [{ start: 0, end: text.length }] });
    const whole = parse(text);
    const starts = declarationStarts(text, whole);
    starts.forEach((start, index) => {
      const part = text.slice(start, starts[index + 1]);
      const holdsCursor = cursor !== undefined && cursor > start && cursor <= start + part.length;
      if (cursor !== undefined && !holdsCursor) return;
      const isWhole = starts.length === 1 && !new FlatTree(whole.words, text).hasError(ROOT);
      const mended = isWhole ? new Mended(part) : mend(part, cursor && cursor - start);
      const result = isWhole ? whole : mended && parse(mended.text);
      if (!mended || !result || result.depth > MAX_DEPTH) parsed.dropped.push({ start, end: start + part.length });
      else {
        const place = (offset: number): number => start + mended.toOriginal(offset);
        parsed.pieces.push({ start, tree: new FlatTree(result.words, mended.text), place });
        for (const span of mended.dropped) parsed.dropped.push({ start: start + span.start, end: start + span.end });
      }
    });
    return (this.parsed = parsed);
  }
}

/** A broken file is cut where the compiler would cut it. */
function declarationStarts(text: string, whole: ParseResult): number[] {
  if (!new FlatTree(whole.words, text).hasError(ROOT)) return [0];
  const [, ...later] = parseSegments(text);
  return [0, ...later.map(({ tree }) => tree.start(ROOT))];
}
