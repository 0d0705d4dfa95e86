import type { Assignment, Binary, Expression, Member } from '../../ast/index.ts';
import { isTextual } from '../../model/index.ts';
import type { ResolvedType } from '../types.ts';
import type { Scope } from './scope.ts';

// A Decimal, a BigInt or a DateTime is text when it runs. Where the type is known, operators and methods follow the type.

export type Typed = [node: Expression, type: ResolvedType | undefined];

const COMPARISON = /^([<>]=?|[=!]==?)$/;
const ARITHMETIC = /^[-+*/%]$/;
const DATE_METHOD = /^(get\w+|to(Locale\w*|ISO|Date|Time|UTC)String)$/;
const NUMBER_METHOD = /^to(Fixed|Precision|LocaleString)$/;

function kindOf(type: ResolvedType | undefined): 'decimal' | 'time' | undefined {
  if (type?.kind !== 'scalar' || type.list) return undefined;
  return type.name === 'DateTime' ? 'time' : type.name === 'Decimal' || type.name === 'BigInt' ? 'decimal' : undefined;
}

function isText([node, type]: Typed): boolean {
  if (node.kind === 'binary' && node.operator === '+' && !type)
    return isText([node.left, undefined]) || isText([node.right, undefined]);
  return (
    node.kind === 'template' ||
    (node.kind === 'literal' && typeof node.value === 'string') ||
    (type?.kind === 'scalar' && isTextual(type.name))
  );
}

/** Gives the type of the result, if that is a decimal. */
export function noteOperation(
  { checker }: Scope,
  node: Binary | Assignment,
  operands: Typed[],
): ResolvedType | undefined {
  const operator = node.kind === 'assign' ? node.operator.slice(0, -1) : node.operator;
  const kinds = operands.map(([, type]) => kindOf(type));
  const hasNull = operands.some(([operand]) => operand.kind === 'literal' && operand.value === null);
  if (hasNull || (operator === '+' && operands.some(isText))) return undefined;
  if (kinds.includes('time') && node.kind === 'binary' && (operator === '-' || COMPARISON.test(operator)))
    checker.textualValues.set(node, 'time');
  else if (kinds.includes('decimal') && (ARITHMETIC.test(operator) || COMPARISON.test(operator))) {
    checker.textualValues.set(node, 'decimal');
    if (ARITHMETIC.test(operator))
      return { kind: 'scalar', name: 'Decimal', list: false, optional: false, nullable: false };
  }
  return undefined;
}

export function noteMethod({ checker }: Scope, node: Member, object: ResolvedType | undefined): void {
  const kind = kindOf(object);
  if (kind && (kind === 'time' ? DATE_METHOD : NUMBER_METHOD).test(node.property))
    checker.textualValues.set(node, kind);
}
