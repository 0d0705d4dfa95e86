import type { CodeModule } from './module.ts';
import { PRECEDENCE, loosen, within, type Printed, type StaticType } from './printed.ts';

const LEVELS = [
  '??',
  '||',
  '&&',
  '|',
  '^',
  '&',
  '== != === !==',
  '< <= > >= in instanceof',
  '<< >> >>>',
  '+ -',
  '* / %',
  '**',
];
const BINARY_PRECEDENCE = new Map(
  LEVELS.flatMap((level, index) =>
    level.split(' ').map((operator) => [operator, PRECEDENCE.conditional + 1 + index] as const),
  ),
);
const ABOVE_LOGICAL = BINARY_PRECEDENCE.get('|') ?? 0;

export function isBinaryOperator(operator: string): boolean {
  return BINARY_PRECEDENCE.has(operator);
}

function typedOperands(
  module: CodeModule,
  operator: string,
  left: Printed,
  right: Printed,
): [Printed, Printed, StaticType] {
  switch (operator) {
    case '??':
      return [loosen(module, left), right, 'dynamic'];
    case '&&':
    case '||': {
      const first = loosen(module, left, 'boolean');
      const second = loosen(module, right, 'boolean', 'string', 'number');
      return [
        first,
        second,
        first.type === 'dynamic' || second.type === 'dynamic'
          ? 'dynamic'
          : second.type === 'boolean'
            ? 'boolean'
            : 'other',
      ];
    }
    case '==':
    case '!=':
    case '===':
    case '!==':
      return [
        loosen(module, left),
        /^(null|undefined)$/.test(right.text) ? right : loosen(module, right, 'number', 'string', 'boolean'),
        'boolean',
      ];
    case '<':
    case '<=':
    case '>':
    case '>=':
      return [loosen(module, left), loosen(module, right, 'number', 'string'), 'boolean'];
    case 'in':
    case 'instanceof':
      return [loosen(module, left), loosen(module, right), 'boolean'];
    case '+': {
      const [first, second] = [loosen(module, left, 'number', 'string'), loosen(module, right, 'number', 'string')];
      const types = [first.type, second.type];
      return [first, second, types.includes('string') ? 'string' : types.includes('dynamic') ? 'dynamic' : 'number'];
    }
    default:
      return [loosen(module, left, 'number'), loosen(module, right, 'number'), 'number'];
  }
}

export function printBinary(module: CodeModule, operator: string, left: Printed, right: Printed): Printed {
  const precedence = BINARY_PRECEDENCE.get(operator) ?? 0;
  const [first, second, type] = typedOperands(module, operator, left, right);
  // JavaScript wants parentheses between `??` and `||` or `&&`, and around a unary operand before `**`.
  const leftNeeds = operator === '**' ? PRECEDENCE.postfix : operator === '??' ? ABOVE_LOGICAL : precedence;
  const rightNeeds = operator === '**' ? precedence : operator === '??' ? ABOVE_LOGICAL : precedence + 1;
  // TypeScript would read `a < b > (c)` as a call with a type argument.
  const isComparison = operator === '<' || operator === '>';
  const text = `${within(first, isComparison ? precedence + 1 : leftNeeds)} ${operator} ${within(second, rightNeeds)}`;
  return { text, precedence, type };
}

export function printUnary(module: CodeModule, operator: string, operand: Printed): Printed {
  const precedence = PRECEDENCE.unary;
  if (operator === '!')
    return { text: `!${within(loosen(module, operand, 'boolean'), precedence)}`, precedence, type: 'boolean' };
  if (operator === 'await')
    return { text: `await ${within(loosen(module, operand), precedence)}`, precedence, type: 'dynamic' };
  // Left bare, `typeof x == "string"` would narrow x.
  if (operator === 'typeof')
    return loosen(module, { text: `typeof ${within(operand, precedence)}`, precedence, type: 'other' });
  return { text: operator + within(loosen(module, operand, 'number'), PRECEDENCE.postfix), precedence, type: 'number' };
}
