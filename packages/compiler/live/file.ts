import { emptyFile, type FileAst } from '../ast/index.ts';
import { LineIndex } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import {
  FlatTree,
  KeptTree,
  MAX_DEPTH,
  ROOT,
  lowerDeclaration,
  lowerSegment,
  parseFile,
  parseSegments,
  type ParsedFile,
  type Point,
  type SyntaxNode,
  type TreeEdit,
} from '../syntax/index.ts';
import { PieceLowering, SparePieces, type Piece } from './pieces.ts';
import { diffTexts, type TextEdit } from './text-edit.ts';

/** A version of the file that has no syntax error. */
interface Version {
  tree: KeptTree;
  lines: LineIndex;
  outline: FlatTree;
  /** Of the outline's nodes. */
  pieces: Map<SyntaxNode, Piece>;
}

/** Declarations of the last whole version that a broken one still has, and how far they have moved. */
interface Untouched {
  nodes: SyntaxNode[];
  distance: number;
}

function pointAt(lines: LineIndex, offset: number): Point {
  const { line, column } = lines.loc('', offset, offset);
  return [offset, line - 1, column - 1];
}

function declarationsOf(tree: FlatTree, node = ROOT): SyntaxNode[] {
  return tree.children(node).filter((child) => tree.kind(child) !== 'comment');
}

function pieceNodes(outline: FlatTree, declarations: SyntaxNode[]): SyntaxNode[] {
  const nodes: SyntaxNode[] = [];
  for (const node of declarations) {
    if (outline.kind(node) !== 'database') nodes.push(node);
    else for (const entity of declarationsOf(outline, node)) nodes.push(entity);
  }
  return nodes;
}

/** The piece that a node was before the edit, if it stands wholly before or after that. */
function untouchedPiece(last: Version, edit: TextEdit, outline: FlatTree, node: SyntaxNode): Piece | undefined {
  const isBefore = outline.end(node) <= edit.start;
  if (!isBefore && outline.start(node) < edit.newEnd) return undefined;
  const was = isBefore ? node : node + last.outline.words.length - outline.words.length;
  const distance = isBefore ? 0 : edit.newEnd - edit.oldEnd;
  const isSame =
    last.outline.start(was) + distance === outline.start(node) &&
    last.outline.end(was) + distance === outline.end(node);
  return isSame ? last.pieces.get(was) : undefined;
}

/** Gives undefined for a range that the edit touches, or whose ends are not between declarations. */
function untouchedFinder(outline: FlatTree, edit: TextEdit): (start: number, end: number) => Untouched | undefined {
  const nodes = outline.children(ROOT);
  // Ranges come in order.
  let next = 0;
  return (start, end) => {
    if (end > edit.start && start < edit.newEnd) return undefined;
    const distance = end <= edit.start ? 0 : edit.newEnd - edit.oldEnd;
    const inside: SyntaxNode[] = [];
    for (let node = nodes[next]; node !== undefined && outline.start(node) + distance < end; node = nodes[++next]) {
      if (outline.end(node) + distance <= start) continue;
      if (outline.start(node) + distance < start || outline.end(node) + distance > end) return undefined;
      if (outline.kind(node) !== 'comment') inside.push(node);
    }
    return { nodes: inside, distance };
  };
}

/**
 * A source file across its versions. It gives what `parseFile` gives, but parses from the last tree without an error,
 * and keeps the nodes of each declaration whose text has not changed.
 */
export class LiveFile {
  private readonly path: string;
  private whole: Version | undefined;
  /** Those that were parsed for the latest version, if that is broken. */
  private ofBroken: Piece[] = [];
  /** The text of each declaration of the latest version, by its node. */
  private texts = new Map<unknown, string>();

  constructor(path: string) {
    this.path = path;
  }

  parse(source: string, reporter: Reporter): ParsedFile {
    const texts = (this.texts = new Map<unknown, string>());
    const lines = new LineIndex(source);
    const last = this.whole;
    const edit = last && diffTexts(last.outline.source, source);
    const old = last &&
      edit && {
        tree: last.tree,
        edit: [
          pointAt(last.lines, edit.start),
          pointAt(last.lines, edit.oldEnd),
          pointAt(lines, edit.newEnd),
        ] satisfies TreeEdit,
      };
    const tree = KeptTree.parse(source, old);
    const ast = tree
      ? this.lowerWhole(tree, source, edit, lines, reporter)
      : this.lowerBroken(source, edit, lines, reporter);
    if (ast) return { ast, isWhole: tree !== undefined, texts };
    return parseFile(this.path, source, reporter);
  }

  /** Of the latest version, if that has this text and no error. */
  wordsOf(source: string): Uint32Array | undefined {
    return this.whole?.outline.source === source ? this.whole.tree.words() : undefined;
  }

  close(): void {
    this.whole?.tree.delete();
    this.whole = undefined;
  }

  private lowering(tree: FlatTree, lines: LineIndex, reporter: Reporter): PieceLowering {
    const cx = new PieceLowering(tree, this.path, lines, reporter);
    cx.texts = this.texts;
    return cx;
  }

  /** Undefined if it is nested too deeply. */
  private lowerWhole(
    tree: KeptTree,
    source: string,
    edit: TextEdit | undefined,
    lines: LineIndex,
    reporter: Reporter,
  ): FileAst | undefined {
    const last = this.whole;
    const outline = new FlatTree(tree.outline(), source);
    const declarations = declarationsOf(outline);
    const pieces = new Map<SyntaxNode, Piece>();
    const touched = pieceNodes(outline, declarations).filter((node) => {
      const piece = last && edit && untouchedPiece(last, edit, outline, node);
      if (piece) pieces.set(node, piece);
      return !piece;
    });
    const spare = new SparePieces([last?.pieces.values() ?? [], this.ofBroken], new Set(pieces.values()));
    let deepest = 0;
    for (const node of touched) {
      const wordsOf = (): Uint32Array => {
        const { words, depth } = tree.subtree(outline.start(node), outline.end(node));
        deepest = Math.max(deepest, depth + (outline.kind(node) === 'entity' ? 2 : 1));
        return new FlatTree(words, source).shift(-outline.start(node)).words;
      };
      pieces.set(node, spare.take(outline.text(node), wordsOf));
    }
    if (deepest > MAX_DEPTH) {
      tree.delete();
      return undefined;
    }

    this.close();
    [this.whole, this.ofBroken] = [{ tree, lines, outline, pieces }, []];
    const cx = this.lowering(outline, lines, reporter);
    cx.pieceAt = (node) => pieces.get(node);
    const ast = emptyFile(this.path);
    for (const node of declarations) lowerDeclaration(cx, node, ast);
    return ast;
  }

  /** Undefined if no segment shows the error. */
  private lowerBroken(
    source: string,
    edit: TextEdit | undefined,
    lines: LineIndex,
    reporter: Reporter,
  ): FileAst | undefined {
    const { whole, path } = this;
    const segments = parseSegments(source, whole && edit && untouchedFinder(whole.outline, edit));
    if (!segments.some((segment) => 'tree' in segment && segment.tree.hasError(ROOT))) return undefined;
    const inUse = new Set<Piece | undefined>();
    for (const segment of segments)
      if (whole && 'nodes' in segment)
        for (const node of pieceNodes(whole.outline, segment.nodes)) inUse.add(whole.pieces.get(node));
    const spare = new SparePieces([whole?.pieces.values() ?? [], this.ofBroken], inUse);
    const parsed: Piece[] = (this.ofBroken = []);
    const moved = new Map<number, FlatTree>();
    const ast = emptyFile(path);
    for (const segment of segments) {
      if ('tree' in segment) {
        const { tree } = segment;
        const cx = this.lowering(tree, lines, reporter);
        cx.pieceAt = (node) => {
          parsed.push(spare.take(tree.text(node), () => tree.extract(node)));
          return parsed.at(-1);
        };
        lowerSegment(cx, segment, ast);
      } else if (whole) {
        const { distance, nodes } = segment;
        const outline = moved.get(distance) ?? new FlatTree(whole.outline.words.slice(), source).shift(distance);
        moved.set(distance, outline);
        const cx = this.lowering(outline, lines, reporter);
        cx.pieceAt = (node) => whole.pieces.get(node);
        for (const node of nodes) lowerDeclaration(cx, node, ast);
      }
    }
    return ast;
  }
}
