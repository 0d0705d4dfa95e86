export { FlatTree, ROOT, type SyntaxNode } from '../../../tree-sitter-locus/engine/flat-tree.ts';
export {
  KeptTree,
  parse,
  type ParseFailure,
  type ParseResult,
  type Point,
  type TreeEdit,
} from '../../../tree-sitter-locus/engine/parser.ts';
export type { FieldName, NodeKind } from '../../../tree-sitter-locus/engine/symbols.ts';

/** Later stages recurse, so this keeps them well inside the call stack. */
export const MAX_DEPTH = 500;
