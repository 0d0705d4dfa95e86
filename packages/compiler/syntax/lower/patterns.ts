import type { Pattern } from '../../ast/index.ts';
import type { SyntaxNode } from '../tree.ts';
import { expressionAt } from './expressions.ts';
import type { Lowering } from './lowering.ts';

/** The grammar reads what is being bound as an expression. This finds the names in it. */
export function lowerPattern(cx: Lowering, node: SyntaxNode): Pattern {
  const { tree } = cx;
  const loc = cx.loc(node);
  switch (tree.kind(node)) {
    case 'identifier':
      return cx.identifier(node);
    case 'array':
      return { kind: 'array_pattern', elements: lowerParameters(cx, node), loc };
    case 'object': {
      const items = cx.items(node);
      const properties = items.map((item) => {
        if (tree.kind(item) === 'identifier') return { key: cx.name(item), value: cx.identifier(item) };
        if (!cx.has(item, 'key')) return { value: lowerListed(cx, item, item === items.at(-1)) };
        return { key: cx.name(cx.get(item, 'key')), value: lowerPattern(cx, cx.get(item, 'value')) };
      });
      return { kind: 'object_pattern', properties, loc };
    }
    case 'assignment':
      if (cx.word(node, 'operator') !== '=') break;
      return {
        kind: 'default_pattern',
        target: lowerPattern(cx, cx.get(node, 'target')),
        value: expressionAt(cx, node, 'value'),
        loc,
      };
    default:
  }
  cx.reporter.report('syntax', loc, 'Expected a name to bind, or a pattern such as { a, b } or [first, ...rest].');
  cx.skip(node);
  return { kind: 'array_pattern', elements: [], loc };
}

function lowerListed(cx: Lowering, node: SyntaxNode, isLast: boolean): Pattern {
  const target = cx.tree.kind(node) === 'spread' && isLast ? cx.get(node, 'value') : undefined;
  if (target === undefined || cx.tree.kind(target) !== 'identifier') return lowerPattern(cx, node);
  return { kind: 'rest_pattern', target: cx.identifier(target), loc: cx.loc(node) };
}

export function lowerParameters(cx: Lowering, node: SyntaxNode): Pattern[] {
  if (cx.tree.kind(node) === 'identifier') return [cx.identifier(node)];
  return cx.items(node).map((item, index, items) => lowerListed(cx, item, index === items.length - 1));
}
