import type { FileAst, Import, Section, TypeAlias } from '../../ast/index.ts';
import { ROOT, type NodeKind, type SyntaxNode } from '../tree.ts';
import { lowerDatabase, lowerType } from './data.ts';
import { lowerDesignSystem } from './design.ts';
import type { Lower, Lowering } from './lowering.ts';
import { lowerUpload } from './uploads.ts';
import { lowerAction, lowerComponent, lowerPage, lowerStore } from './views.ts';
import { lowerWorkflow } from './workflows.ts';

/** Adds the tree's whole declarations to the AST, and leaves out those with a syntax error. */
export function lowerDeclarations(cx: Lowering, ast: FileAst): void {
  const { tree } = cx;
  if (!tree.hasError(ROOT)) {
    for (const node of cx.items(ROOT)) lowerDeclaration(cx, node, ast);
    return;
  }
  if (tree.kind(ROOT) === 'ERROR') return cx.skip(ROOT);
  // After text that fits nowhere, what looks whole may be the inside of something broken.
  let adrift = false;
  for (const node of cx.items(ROOT)) {
    adrift ||= tree.kind(node) === 'ERROR';
    if (adrift || (tree.hasError(node) && tree.kind(node) !== 'database')) cx.skip(node);
    else lowerDeclaration(cx, node, ast);
  }
}

function lowerImport(cx: Lowering, node: SyntaxNode): Import {
  return cx.reference(cx.get(node, 'source'));
}

function lowerAlias(cx: Lowering, node: SyntaxNode): TypeAlias {
  return { ...cx.declared(node), type: lowerType(cx, cx.get(node, 'type')) };
}

const piece =
  <Node>(lower: Lower<Node>): Lower<Node> =>
  (cx, node) =>
    cx.piece(node, lower);

/** For each section of a file's AST, the kind of syntax node that goes into it, and how. */
const LOWERINGS: { [Name in Section]: [NodeKind, Lower<FileAst[Name][number]>] } = {
  imports: ['import', piece(lowerImport)],
  typeAliases: ['type_alias', piece(lowerAlias)],
  databases: ['database', lowerDatabase],
  designSystems: ['design_system', piece(lowerDesignSystem)],
  pages: ['page', piece(lowerPage)],
  components: ['component', piece(lowerComponent)],
  stores: ['store', piece(lowerStore)],
  actions: ['action', piece(lowerAction)],
  workflows: ['workflow', piece(lowerWorkflow)],
  uploads: ['upload', piece(lowerUpload)],
};

const SECTIONS = new Map(Object.entries(LOWERINGS).map(([section, [kind]]) => [kind, section as Section]));

export function lowerDeclaration(cx: Lowering, node: SyntaxNode, ast: FileAst): void {
  const section = SECTIONS.get(cx.tree.kind(node));
  if (!section) throw new Error(`The grammar gave a '${cx.tree.kind(node)}' where a declaration belongs.`);
  const nodes: unknown[] = ast[section];
  nodes.push(LOWERINGS[section][1](cx, node));
}

/** One section of a tree that has no syntax error. */
export function lowerSection<Name extends Section>(cx: Lowering, section: Name): FileAst[Name] {
  const [kind, lower] = LOWERINGS[section];
  return cx.all(ROOT, kind).map((node) => lower(cx, node)) as FileAst[Name];
}
