import type { Statement } from '../../ast/index.ts';
import type { SyntaxNode } from '../tree.ts';
import { expressionAt, lowerExpression } from './expressions.ts';
import type { Lowering } from './lowering.ts';
import { lowerPattern } from './patterns.ts';

/** A block's statements, or the one statement that stands in for a block. */
export function lowerBody(cx: Lowering, node: SyntaxNode): Statement[] {
  const statements = cx.tree.kind(node) === 'block' ? cx.items(node) : [node];
  return statements.map((statement) => lowerStatement(cx, statement));
}

function lowerStatement(cx: Lowering, node: SyntaxNode): Statement {
  const loc = cx.loc(node);
  switch (cx.tree.kind(node)) {
    case 'expression_statement':
      return { kind: 'expression', value: expressionAt(cx, node, 'value'), loc };
    case 'declaration': {
      const kind = cx.word(node, 'kind') === 'let' ? 'let' : 'const';
      const target = lowerPattern(cx, cx.get(node, 'target'));
      const value = cx.optional(node, 'value', lowerExpression);
      if (!value && (kind === 'const' || target.kind !== 'identifier')) {
        cx.reporter.report('syntax', target.loc, "Expected '=' and a value after this.");
      }
      return { kind, target, value, loc };
    }
    case 'if':
      return {
        kind: 'if',
        condition: expressionAt(cx, node, 'condition'),
        body: lowerBody(cx, cx.get(node, 'then')),
        elseBody: cx.optional(node, 'else', lowerBody),
        loc,
      };
    case 'for':
      return {
        kind: 'for',
        target: lowerPattern(cx, cx.get(node, 'target')),
        list: expressionAt(cx, node, 'list'),
        body: lowerBody(cx, cx.get(node, 'body')),
        loc,
      };
    case 'try':
      return {
        kind: 'try',
        body: lowerBody(cx, cx.get(node, 'body')),
        error: cx.optional(node, 'error', (_, name) => cx.identifier(name)),
        handler: cx.optional(node, 'handler', lowerBody),
        finalizer: cx.optional(node, 'finalizer', lowerBody),
        loc,
      };
    case 'throw':
      return { kind: 'throw', value: expressionAt(cx, node, 'value'), loc };
    case 'return':
      return { kind: 'return', value: cx.optional(node, 'value', lowerExpression), loc };
    default:
      return { kind: 'block', body: cx.items(node).map((statement) => lowerStatement(cx, statement)), loc };
  }
}
