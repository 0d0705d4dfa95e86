import type { Identifier, Loc, Reference } from '../../ast/index.ts';
import type { LineIndex } from '../../base/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import { MAX_NAME_SIZE, isTooLong, reportTooLong } from '../limits.ts';
import type { FieldName, FlatTree, NodeKind, SyntaxNode } from '../tree.ts';
import { unescapeText } from './escapes.ts';

export type Lower<Value> = (cx: Lowering, node: SyntaxNode) => Value;

function normalized(name: string): string {
  for (let at = 0; at < name.length; at++) if (name.charCodeAt(at) > 0x7f) return name.normalize();
  return name;
}

/** What every lowering function needs: the tree of one file, and where to report. */
export class Lowering {
  readonly tree: FlatTree;
  readonly reporter: Reporter;
  /** Takes the text of each declaration that is lowered, by its node. */
  texts: Map<unknown, string> | undefined;
  private readonly file: string;
  private readonly lines: Pick<LineIndex, 'loc'>;

  constructor(tree: FlatTree, file: string, lines: Pick<LineIndex, 'loc'>, reporter: Reporter) {
    this.tree = tree;
    this.file = file;
    this.lines = lines;
    this.reporter = reporter;
  }

  span(start: number, end: number): Loc {
    return this.lines.loc(this.file, start, end);
  }

  loc(node: SyntaxNode): Loc {
    return this.span(this.tree.start(node), this.tree.end(node));
  }

  /** A child that the grammar guarantees. */
  get(node: SyntaxNode, field: FieldName): SyntaxNode {
    const child = this.tree.child(node, field);
    if (child === undefined) throw new Error(`The grammar gave '${this.tree.kind(node)}' no '${field}'.`);
    return child;
  }

  has(node: SyntaxNode, field: FieldName): boolean {
    return this.tree.child(node, field) !== undefined;
  }

  /** Lowers a declaration or an entity. It must depend on nothing outside the node, because a watcher keeps the result. */
  piece<Value>(node: SyntaxNode, lower: Lower<Value>): Value {
    const value = this.lowerPiece(node, lower);
    this.texts?.set(value, this.tree.text(node));
    return value;
  }

  protected lowerPiece<Value>(node: SyntaxNode, lower: Lower<Value>): Value {
    return lower(this, node);
  }

  optional<Value>(node: SyntaxNode, field: FieldName, lower: Lower<Value>): Value | undefined {
    const child = this.tree.child(node, field);
    return child === undefined ? undefined : lower(this, child);
  }

  word(node: SyntaxNode, field: FieldName): string {
    return this.tree.text(this.get(node, field));
  }

  /** The children that fill no field, without comments. */
  items(node: SyntaxNode): SyntaxNode[] {
    const { tree } = this;
    const items: SyntaxNode[] = [];
    for (let child = tree.first(node), end = tree.after(node); child < end; child = tree.after(child))
      if (tree.field(child) === '' && tree.kind(child) !== 'comment') items.push(child);
    return items;
  }

  all(node: SyntaxNode, kind: NodeKind): SyntaxNode[] {
    const { tree } = this;
    const found: SyntaxNode[] = [];
    for (let child = tree.first(node), end = tree.after(node); child < end; child = tree.after(child))
      if (tree.kind(child) === kind) found.push(child);
    return found;
  }

  string(node: SyntaxNode): string {
    return this.unescaped(this.tree.start(node) + 1, this.tree.end(node) - 1);
  }

  unescaped(start: number, end: number): string {
    return unescapeText(this.tree.source.slice(start, end), (offset, escape) => {
      const loc = this.span(start + offset, start + offset + escape.length);
      this.reporter.report('syntax', loc, `'${escape}' is not a whole escape. For a backslash, write '\\\\'.`);
    });
  }

  /** An identifier's text, or a string's. An accent means the same whether or not it is a character of its own. */
  name(node: SyntaxNode): string {
    const isString = this.tree.kind(node) === 'string';
    const name = isString ? this.string(node) : normalized(this.tree.text(node));
    if (!isString && isTooLong(name)) {
      reportTooLong(this.reporter, this.loc(node), 'This name');
      return name.slice(0, MAX_NAME_SIZE);
    }
    if (name === '__proto__')
      this.reporter.report('reserved-name', this.loc(node), "JavaScript reserves '__proto__'. Choose another name.");
    return name;
  }

  reference(node: SyntaxNode): Reference {
    return { name: this.name(node), loc: this.loc(node) };
  }

  identifier(node: SyntaxNode): Identifier {
    return { kind: 'identifier', name: this.name(node), loc: this.loc(node) };
  }

  /** The name of a declaration or a member, whose place is also the whole node's. */
  declared(node: SyntaxNode): Reference {
    return this.reference(this.get(node, 'name'));
  }

  /** Gives up on a node, and remembers which names it might have declared. */
  skip(node: SyntaxNode): void {
    for (const [word] of this.tree.text(node).matchAll(/[\p{L}\p{M}\p{Nd}_]+/gu))
      this.reporter.maybeDeclared.add(word.normalize());
  }
}
