import { ROOT, type FlatTree, type SyntaxNode } from '../../compiler/syntax/index.ts';
import { isCloser, isOpener, newPart, type Part } from './part.ts';
import { placeComments } from './place-comments.ts';

type Kinds = ReadonlySet<Part['kind'] | undefined>;

const MARK = /for:each|\w+|=>|\.\.\.|<\/|\/>|\$\{|[^\s,;]/g;

/** Nodes that can be made of marks alone. Any other node without children is one token. */
const OF_MARKS: Kinds = new Set([
  'arguments',
  'array',
  'block',
  'database',
  'design_system',
  'interpolation',
  'list_marker',
  'mime_list',
  'nullable_marker',
  'object',
  'parenthesized',
  'state_block',
  'step_block',
  'style_override',
  'upload_store',
] as const);

const CONTENT: Kinds = new Set([
  'content_start',
  'text',
  'element',
  'interpolation',
  'comment',
  'markup_comment',
] as const);

/** Among markup a comment is a child like any other, because the space around it has a meaning. */
function isInMarkup({ kind, parent, parts }: Part): boolean {
  return kind === 'element' ? CONTENT.has(parts.at(-1)?.kind) : kind === 'brackets' && parent?.kind === 'ui';
}

class PartReader {
  private readonly tree: FlatTree;
  /** Where the last token or comment ended. */
  private offset = 0;
  private comments: string[] = [];
  private gaps: string[] = [];

  constructor(tree: FlatTree) {
    this.tree = tree;
  }

  readFile(): Part {
    const { source } = this.tree;
    const file = newPart('source_file', 0, source, undefined);
    this.readChildren(ROOT, file);
    this.addToken(newPart('mark', source.length, '', file));
    return file;
  }

  private readNode(node: SyntaxNode, parent: Part): void {
    const { tree } = this;
    const part = newPart(tree.kind(node), tree.start(node), tree.text(node), parent);
    part.field = tree.field(node);
    if (this.isToken(node)) return this.addToken(part);
    this.add(part);
    if (part.kind === 'template') return this.readSubstitutions(node, part);
    this.readChildren(node, part);
    const [only] = part.parts;
    if (only?.kind === 'brackets' && part.parts.length === 1) {
      part.parts = only.parts;
      for (const child of part.parts) child.parent = part;
    }
  }

  private isToken(node: SyntaxNode): boolean {
    const { tree } = this;
    const [kind, children] = [tree.kind(node), tree.children(node)];
    // A space after a comment there would part the annotation from its arguments.
    if (kind === 'annotation') return children.some((child) => tree.kind(child) === 'comment');
    return kind === 'regex' || (children.length === 0 && !OF_MARKS.has(kind));
  }

  private readSubstitutions(node: SyntaxNode, template: Part): void {
    const { tree } = this;
    for (const child of tree.children(node)) {
      if (tree.kind(child) === 'substitution') this.readNode(child, template);
    }
    this.offset = tree.end(node);
  }

  private readChildren(node: SyntaxNode, part: Part): void {
    const { tree } = this;
    let [container, from] = [part, part.start];
    for (const child of tree.children(node)) {
      container = this.readMarks(from, tree.start(child), container);
      from = tree.end(child);
      if (tree.kind(child) !== 'comment' || isInMarkup(container)) this.readNode(child, container);
      else {
        this.gaps.push(tree.source.slice(this.offset, tree.start(child)));
        this.comments.push(tree.text(child));
        this.offset = from;
      }
    }
    this.readMarks(from, tree.end(node), container);
  }

  /** Gives the part that takes what follows: a bracket opens or closes one. */
  private readMarks(from: number, to: number, outer: Part): Part {
    let container = outer;
    if (from >= to) return container;
    for (const { 0: text, index } of this.tree.source.slice(from, to).matchAll(MARK)) {
      const mark = newPart('mark', from + index, text, container);
      if (isOpener(mark)) {
        container = mark.parent = newPart('brackets', mark.start, text, container);
        this.add(container);
      }
      this.addToken(mark);
      if (isCloser(mark)) container = container.parent ?? container;
    }
    return container;
  }

  private addToken(token: Part): void {
    this.add(token);
    this.offset += token.text.length;
  }

  private add(part: Part): void {
    this.gaps.push(this.tree.source.slice(this.offset, part.start));
    placeComments(part.parent?.parts.at(-1), part, this.comments, this.gaps);
    part.parent?.parts.push(part);
    this.offset = part.start;
    this.comments = [];
    this.gaps = [];
  }
}

/** Completes a tree without errors: every keyword, bracket and comment gets its place. */
export function readParts(tree: FlatTree): Part {
  return new PartReader(tree).readFile();
}
