import type { FileAst, Import, TypeAlias } from '../../ast/index.ts';
import { ROOT, type SyntaxNode } from '../tree.ts';
import { lowerDatabase, lowerType } from './data.ts';
import { lowerDesignSystem } from './design.ts';
import type { Lowering } from './lowering.ts';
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

export function lowerDeclaration(cx: Lowering, node: SyntaxNode, ast: FileAst): unknown {
  switch (cx.tree.kind(node)) {
    case 'import':
      return ast.imports.push(cx.piece(node, lowerImport));
    case 'type_alias':
      return ast.typeAliases.push(cx.piece(node, lowerAlias));
    case 'database':
      return ast.databases.push(lowerDatabase(cx, node));
    case 'page':
      return ast.pages.push(cx.piece(node, lowerPage));
    case 'component':
      return ast.components.push(cx.piece(node, lowerComponent));
    case 'store':
      return ast.stores.push(cx.piece(node, lowerStore));
    case 'action':
      return ast.actions.push(cx.piece(node, lowerAction));
    case 'workflow':
      return ast.workflows.push(cx.piece(node, lowerWorkflow));
    case 'design_system':
      return ast.designSystems.push(cx.piece(node, lowerDesignSystem));
    default:
      return ast.uploads.push(cx.piece(node, lowerUpload));
  }
}
