import { isBinaryOperator } from '../../generators/index.ts';
import {
  among,
  byKind,
  check,
  flag,
  later,
  list,
  matching,
  name,
  node,
  optional,
  orText,
  record,
  text,
  type Shape,
} from './shape.ts';
import { parseExpression, parseMarkup, parseStatements } from './snippets.ts';

export const expression: Shape = later(() => anyExpression);
export const statements: Shape = orText(parseStatements, list(later(() => statement)));
export const markup: Shape = orText(parseMarkup, list(later(() => markupNode)));
export const identifier = byKind({ identifier: { name } });

const pattern: Shape = later(() => anyPattern);
const spread = { value: expression };
const element = byKind({ spread }, expression);
const key: Shape = (value, loc, walk) => (typeof value === 'string' ? value : expression(value, loc, walk));
const scalar = check(
  'a string, a number, a boolean or null',
  (value) => value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value),
);

export const namedValue = byKind({ named: { name: text, value: expression } });
export const args = list(byKind({ spread, named: { name: text, value: expression } }, expression));

const anyExpression = orText(
  parseExpression,
  byKind({
    literal: { value: scalar },
    identifier: { name },
    bigint: { digits: matching('digits', /^\d+$/) },
    regex: { pattern: text, flags: text },
    template: { texts: list(text), expressions: list(expression) },
    array: { elements: list(element) },
    object: { properties: list(byKind({ spread, property: { key, value: expression } })) },
    member: { object: expression, property: name, optional: flag },
    index: { object: expression, index: expression, optional: flag },
    call: { callee: expression, args, optional: flag },
    new: { callee: expression, args },
    arrow: {
      params: list(pattern),
      body: (value, loc, walk) => (Array.isArray(value) ? statements : expression)(value, loc, walk),
      async: flag,
    },
    unary: { operator: among('!', '-', '+', '~', 'typeof', 'await'), operand: expression },
    update: { operator: among('++', '--'), prefix: flag, target: expression },
    binary: {
      operator: check("one of JavaScript's binary operators", (value) => isBinaryOperator(String(value))),
      left: expression,
      right: expression,
    },
    conditional: { condition: expression, whenTrue: expression, whenFalse: expression },
    assign: {
      operator: among('=', '+=', '-=', '*=', '/=', '%=', '??=', '||=', '&&='),
      target: expression,
      value: expression,
    },
  }),
);

const anyPattern = byKind({
  identifier: { name },
  array_pattern: { elements: list(pattern) },
  object_pattern: { properties: list(record({ key: optional(text), value: pattern })) },
  default_pattern: { target: pattern, value: expression },
  rest_pattern: { target: identifier },
});

const statement = byKind({
  const: { target: pattern, value: expression },
  let: { target: pattern, value: optional(expression) },
  expression: { value: expression },
  block: { body: statements },
  if: { condition: expression, body: statements, elseBody: optional(statements) },
  for: { target: pattern, list: expression, body: statements },
  try: {
    body: statements,
    error: optional(identifier),
    handler: optional(statements),
    finalizer: optional(statements),
  },
  throw: { value: expression },
  return: { value: optional(expression) },
});

const markupNode = byKind({
  text: { value: text },
  interpolation: { value: expression },
  element: {
    tag: matching('a tag name', /^[\p{L}_][\p{L}\p{M}\p{Nd}_-]*$/u),
    attributes: list(
      node({ name: matching('an attribute name', /^[\p{L}_][\p{L}\p{M}\p{Nd}_:-]*$/u), value: expression }),
    ),
    children: markup,
  },
  for_each: { item: identifier, list: expression, children: markup },
  if: { branches: list(record({ condition: optional(expression), children: markup })) },
});
