import type { Argument, Expression, NamedValue, Property, Spread } from '../../ast/index.ts';
import { reportTooDeep } from '../limits.ts';
import { MAX_DEPTH, type FieldName, type SyntaxNode } from '../tree.ts';
import type { Lowering } from './lowering.ts';
import { lowerParameters } from './patterns.ts';
import { lowerBody } from './statements.ts';

const WORD_OPERATORS: Partial<Record<string, string>> = { and: '&&', or: '||', not: '!' };

export function expressionAt(cx: Lowering, node: SyntaxNode, field: FieldName): Expression {
  return lowerExpression(cx, cx.get(node, field));
}

export function lowerExpression(cx: Lowering, node: SyntaxNode): Expression {
  const { tree } = cx;
  const kind = tree.kind(node);
  if (kind === 'identifier') return cx.identifier(node);
  const loc = cx.loc(node);
  switch (kind) {
    case 'string':
      return { kind: 'literal', value: cx.string(node), loc };
    case 'quantity':
    case 'bare_text':
      return { kind: 'literal', value: tree.text(node), loc };
    case 'number': {
      const raw = tree.text(node).replaceAll('_', '');
      return raw.endsWith('n')
        ? { kind: 'bigint', digits: BigInt(raw.slice(0, -1)).toString(), loc }
        : lowerNumber(cx, node, raw);
    }
    case 'boolean':
      return { kind: 'literal', value: tree.text(node) === 'true', loc };
    case 'null':
      return { kind: 'literal', value: null, loc };
    case 'regex': {
      const text = tree.text(node);
      const close = text.lastIndexOf('/');
      return { kind: 'regex', pattern: text.slice(1, close), flags: text.slice(close + 1), loc };
    }
    case 'template':
      return lowerTemplate(cx, node);
    case 'array':
      return { kind: 'array', elements: cx.items(node).map((item) => lowerElement(cx, item)), loc };
    case 'object':
      return { kind: 'object', properties: cx.items(node).map((item) => lowerProperty(cx, item)), loc };
    case 'parenthesized':
      return lowerParenthesized(cx, node);
    case 'member': {
      const { name, loc: propertyLoc } = cx.reference(cx.get(node, 'property'));
      return {
        kind: 'member',
        object: expressionAt(cx, node, 'object'),
        property: name,
        optional: cx.has(node, 'optional'),
        loc: propertyLoc,
      };
    }
    case 'subscript':
      return {
        kind: 'index',
        object: expressionAt(cx, node, 'object'),
        index: expressionAt(cx, node, 'index'),
        optional: cx.has(node, 'optional'),
        loc,
      };
    case 'call':
      return {
        kind: 'call',
        callee: expressionAt(cx, node, 'callee'),
        args: lowerArguments(cx, node),
        optional: cx.has(node, 'optional'),
        loc,
      };
    case 'new':
      return { kind: 'new', callee: lowerPath(cx, cx.get(node, 'callee')), args: lowerArguments(cx, node), loc };
    case 'arrow': {
      const body = cx.get(node, 'body');
      return {
        kind: 'arrow',
        params: lowerParameters(cx, cx.get(node, 'parameters')),
        body: tree.kind(body) === 'block' ? lowerBody(cx, body) : lowerExpression(cx, body),
        async: cx.has(node, 'async'),
        loc,
      };
    }
    case 'unary':
      return { kind: 'unary', operator: operatorOf(cx, node), operand: expressionAt(cx, node, 'operand'), loc };
    case 'update': {
      const prefix = cx.has(node, 'prefix');
      return {
        kind: 'update',
        operator: cx.word(node, prefix ? 'prefix' : 'postfix'),
        prefix,
        target: expressionAt(cx, node, 'operand'),
        loc,
      };
    }
    case 'binary':
      return {
        kind: 'binary',
        operator: operatorOf(cx, node),
        left: expressionAt(cx, node, 'left'),
        right: expressionAt(cx, node, 'right'),
        loc,
      };
    case 'ternary':
      return {
        kind: 'conditional',
        condition: expressionAt(cx, node, 'condition'),
        whenTrue: expressionAt(cx, node, 'then'),
        whenFalse: expressionAt(cx, node, 'else'),
        loc,
      };
    case 'assignment':
      return {
        kind: 'assign',
        operator: operatorOf(cx, node),
        target: expressionAt(cx, node, 'target'),
        value: expressionAt(cx, node, 'value'),
        loc,
      };
    default:
      throw new Error(`The grammar gave '${kind}' as an expression.`);
  }
}

function operatorOf(cx: Lowering, node: SyntaxNode): string {
  const operator = cx.word(node, 'operator');
  return WORD_OPERATORS[operator] ?? operator;
}

function lowerNumber(cx: Lowering, node: SyntaxNode, raw: string): Expression {
  const value = Number(raw);
  const loc = cx.loc(node);
  if (Number.isFinite(value)) return { kind: 'literal', value, raw, loc };
  cx.reporter.report('syntax', loc, "This number is too large. For no limit, write 'Infinity'.");
  return { kind: 'literal', value: 0, loc };
}

function lowerTemplate(cx: Lowering, node: SyntaxNode): Expression {
  const { tree } = cx;
  const texts: string[] = [];
  const expressions: Expression[] = [];
  let from = tree.start(node) + 1;
  for (const substitution of cx.all(node, 'substitution')) {
    texts.push(cx.unescaped(from, tree.start(substitution)));
    expressions.push(expressionAt(cx, substitution, 'value'));
    from = tree.end(substitution);
  }
  texts.push(cx.unescaped(from, tree.end(node) - 1));
  return { kind: 'template', texts, expressions, loc: cx.loc(node) };
}

function lowerParenthesized(cx: Lowering, node: SyntaxNode): Expression {
  const [only, ...more] = cx.items(node);
  if (only !== undefined && more.length === 0 && cx.tree.kind(only) !== 'spread') return lowerExpression(cx, only);
  cx.reporter.report('syntax', cx.loc(node), "Expected one expression in the parentheses, or '=>' after them.");
  return { kind: 'literal', value: null, loc: cx.loc(node) };
}

function lowerPath(cx: Lowering, node: SyntaxNode): Expression {
  const [first = node, ...rest] = cx.items(node);
  // A path is flat in the tree, and nested in the AST.
  const [tooDeep] = rest.splice(MAX_DEPTH);
  if (tooDeep !== undefined) reportTooDeep(cx.reporter, cx.loc(tooDeep));
  return rest.reduce<Expression>(
    (object, part) => ({ kind: 'member', object, property: cx.name(part), optional: false, loc: cx.loc(part) }),
    cx.identifier(first),
  );
}

function lowerElement(cx: Lowering, node: SyntaxNode): Expression | Spread {
  if (cx.tree.kind(node) !== 'spread') return lowerExpression(cx, node);
  return { kind: 'spread', value: expressionAt(cx, node, 'value'), loc: cx.loc(node) };
}

function lowerProperty(cx: Lowering, node: SyntaxNode): Property | Spread {
  if (cx.tree.kind(node) !== 'pair') {
    const value = lowerElement(cx, node);
    return value.kind === 'spread' ? value : { kind: 'property', key: cx.name(node), value, loc: value.loc };
  }
  const key = cx.tree.child(node, 'key');
  const value = expressionAt(cx, node, 'value');
  if (key === undefined) return { kind: 'property', key: expressionAt(cx, node, 'computed'), value, loc: cx.loc(node) };
  return { kind: 'property', key: cx.name(key), value, loc: cx.loc(key) };
}

function lowerNamedValue(cx: Lowering, node: SyntaxNode): NamedValue {
  const { name, loc } = cx.declared(node);
  return { kind: 'named', name, value: expressionAt(cx, node, 'value'), loc };
}

export function lowerProperties(cx: Lowering, node: SyntaxNode): NamedValue[] {
  return cx.all(node, 'property').map((property) => lowerNamedValue(cx, property));
}

/** The arguments of a call, an annotation or a `run` step. */
export function lowerArguments(cx: Lowering, owner: SyntaxNode): Argument[] {
  const list = cx.tree.child(owner, 'arguments');
  if (list === undefined) return [];
  return cx
    .items(list)
    .map((item) => (cx.tree.kind(item) === 'named_argument' ? lowerNamedValue(cx, item) : lowerElement(cx, item)));
}
