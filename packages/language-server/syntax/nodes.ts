import type { FieldName, FlatTree, NodeKind, SyntaxNode } from '../../compiler/syntax/index.ts';

/** Offsets in UTF-16 code units. */
export interface Span {
  start: number;
  end: number;
}

export interface Replacement extends Span {
  text: string;
}

/** A node of the syntax tree that knows its parent, at its place in the file as it is written. */
export interface Node extends Span {
  kind: NodeKind;
  field: FieldName;
  parent: Node | undefined;
  children: Node[];
}

export function addNode(parent: Node, tree: FlatTree, flat: SyntaxNode, place: (offset: number) => number): void {
  const [start, end] = [place(tree.start(flat)), place(tree.end(flat))];
  const node: Node = { kind: tree.kind(flat), field: tree.field(flat), start, end, parent, children: [] };
  parent.children.push(node);
  for (const child of tree.children(flat)) addNode(node, tree, child, place);
}

export function childOf(node: Node | undefined, field: FieldName): Node | undefined {
  return node?.children.find((child) => child.field === field);
}

export function enclosing(node: Node | undefined, ...kinds: NodeKind[]): Node | undefined {
  return !node || kinds.includes(node.kind) ? node : enclosing(node.parent, ...kinds);
}

/** The innermost node that holds all of the span. */
export function nodeAround(node: Node, span: Span): Node {
  const { children } = node;
  let [low, high] = [0, children.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((children[middle]?.end ?? 0) < span.end) low = middle + 1;
    else high = middle;
  }
  const inner = children[low];
  return inner && inner.start <= span.start && inner.start < inner.end ? nodeAround(inner, span) : node;
}

export function walk(node: Node, visit: (node: Node) => void): void {
  visit(node);
  for (const child of node.children) walk(child, visit);
}

/** The text between the quotes of a string, or all of any other node. */
export function contentOf({ kind, start, end }: Node): Span {
  return kind === 'string' || kind === 'attribute_string' ? { start: start + 1, end: end - 1 } : { start, end };
}

/** Whether an identifier is both the key and the value, as in `{ title }`. */
export function isShorthand(node: Node): boolean {
  return node.kind === 'identifier' && node.parent?.kind === 'object';
}
