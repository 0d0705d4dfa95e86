import type { Expression } from '../../ast/index.ts';
import type { ResolvedType } from '../types.ts';
import type { Scope } from './scope.ts';
import type { Typed } from './textual-values.ts';

// Code that runs, but hardly as it was meant. These only warn.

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
