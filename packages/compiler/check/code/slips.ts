import type { Expression, Loc } from '../../ast/index.ts';
import type { ResolvedType } from '../types.ts';
import type { Scope } from './scope.ts';

// Code that runs, but hardly as it was meant. These only warn.

type Typed = [node: Expression, type: ResolvedType | undefined];

export function warnOfAssignedCondition({ checker }: Scope, condition: Expression): void {
  if (condition.kind === 'assign' && condition.operator === '=')
    checker.reporter.report('likely-slip', condition.loc, "This condition assigns. To compare, write '=='.");
}

export function warnOfListMixUp(
  { checker }: Scope,
  name: string,
  wanted: ResolvedType | undefined,
  [value, given]: Typed,
): void {
  if (wanted?.kind !== 'entity' || given?.kind !== 'entity' || wanted.list === given.list) return;
  const problem = wanted.list
    ? 'is a list, but this is one record. Put it in brackets.'
    : 'is one record, but this is a list. Use findOne, or pick an item.';
  checker.reporter.report('likely-slip', value.loc, `'${name}' ${problem}`);
}

export function warnOfJoinedDigits({ checker }: Scope, loc: Loc, operands: Typed[]): void {
  const isExact = ([, type]: Typed): boolean => !type?.list && (type?.name === 'Decimal' || type?.name === 'BigInt');
  const isNumber = ([node, type]: Typed): boolean =>
    type
      ? isExact([node, type]) || type.name === 'Integer' || type.name === 'Float'
      : node.kind === 'literal' && typeof node.value === 'number';
  // State that started as a number stays one, but a record's field is always text.
  if (
    operands.some((operand) => operand[0].kind === 'member' && !checker.bindings.has(operand[0]) && isExact(operand)) &&
    operands.every(isNumber)
  )
    checker.reporter.report(
      'likely-slip',
      loc,
      "A record's Decimal or BigInt is text, so '+' joins the digits. Wrap it in Number(…) or BigInt(…).",
    );
}
