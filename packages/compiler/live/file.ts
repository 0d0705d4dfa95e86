import { emptyFile } from '../ast/helpers.ts';
import type { FileAst } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { LineIndex } from '../syntax/lines.ts';
import { lowerDeclaration } from '../syntax/lower/declarations.ts';
import { lowerSegment, parseFile } from '../syntax/parse-file.ts';
import { parseSegments } from '../syntax/segments.ts';
import { FlatTree, KeptTree, MAX_DEPTH, ROOT, type Point, type SyntaxNode, type TreeEdit } from '../syntax/tree.ts';
import { PieceLowering, PieceSet, type Piece } from './pieces.ts';
import { diffTexts, type TextEdit } from './text-edit.ts';

/** A version of the file that has no syntax error. */
interface Version {
  tree: KeptTree;
  lines: LineIndex;
  outline: FlatTree;
  /** Of the outline's nodes. */
  pieces: Map<SyntaxNode, Piece>;
  set: PieceSet;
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
  /** The pieces of the latest version, if that is broken. */
  private ofBroken: PieceSet | undefined;

  constructor(path: string) {
    this.path = path;
  }

  parse(source: string, reporter: Reporter): { ast: FileAst; whole: boolean } {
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
    const ast = tree ? this.lowerWhole(tree, source, lines, reporter) : this.lowerBroken(source, edit, lines, reporter);
    if (ast) return { ast, whole: tree !== undefined };
    const parsed = parseFile(this.path, source, reporter);
    return { ast: parsed.ast, whole: parsed.words !== undefined };
  }

  close(): void {
    this.whole?.tree.delete();
    this.whole = undefined;
  }

  /** Undefined if it is nested too deeply. */
  private lowerWhole(tree: KeptTree, source: string, lines: LineIndex, reporter: Reporter): FileAst | undefined {
    const outline = new FlatTree(tree.outline(), source);
    const version: Version = { tree, lines, outline, pieces: new Map(), set: new PieceSet() };
    const earlier = [this.ofBroken, this.whole?.set];
    let deepest = 0;
    const add = (node: SyntaxNode, level: number): void => {
      if (outline.kind(node) === 'database') return declarationsOf(outline, node).forEach((entity) => add(entity, 2));
      const wordsOf = (): Uint32Array => {
        const { words, depth } = tree.subtree(outline.start(node), outline.end(node));
        deepest = Math.max(deepest, level + depth);
        return new FlatTree(words, source).shift(-outline.start(node)).words;
      };
      version.pieces.set(node, version.set.take(outline.text(node), earlier, wordsOf));
    };
    const nodes = declarationsOf(outline);
    for (const node of nodes) add(node, 1);
    if (deepest > MAX_DEPTH) {
      tree.delete();
      return undefined;
    }

    this.close();
    [this.whole, this.ofBroken] = [version, undefined];
    const cx = new PieceLowering(outline, this.path, lines, reporter);
    cx.pieceAt = (node) => version.pieces.get(node);
    const ast = emptyFile(this.path);
    for (const node of nodes) lowerDeclaration(cx, node, ast);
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
    const [set, earlier] = [new PieceSet(), [this.ofBroken, whole?.set]];
    this.ofBroken = set;
    const moved = new Map<number, FlatTree>();
    const ast = emptyFile(path);
    for (const segment of segments) {
      if ('tree' in segment) {
        const { tree } = segment;
        const cx = new PieceLowering(tree, path, lines, reporter);
        cx.pieceAt = (node) => set.take(tree.text(node), earlier, () => tree.extract(node));
        lowerSegment(cx, segment, ast);
      } else if (whole) {
        const { distance, nodes } = segment;
        const outline = moved.get(distance) ?? new FlatTree(whole.outline.words.slice(), source).shift(distance);
        moved.set(distance, outline);
        const cx = new PieceLowering(outline, path, lines, reporter);
        cx.pieceAt = (node) => {
          const tree = whole.pieces.get(node)?.tree;
          return tree && set.take(tree.source, earlier, () => tree.words);
        };
        for (const node of nodes) lowerDeclaration(cx, node, ast);
      }
    }
    return ast;
  }
}
