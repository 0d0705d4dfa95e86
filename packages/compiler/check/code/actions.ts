import type { Action, Variable } from '../../ast/index.ts';
import type { ResolvedType } from '../types.ts';
import { checkExpression } from './expressions.ts';
import { checkLiteralFits } from './literals.ts';
import type { Place, Scope } from './scope.ts';
import { checkBody } from './statements.ts';

/** Checks a variable's type and its initial value or default, and leaves declaring it to the caller. */
export function checkVariable(
  scope: Scope,
  variable: Variable,
  place: 'variable' | 'param',
  changes?: Partial<Place>,
): ResolvedType | undefined {
  const { checker, root } = scope;
  const { name, value } = variable;
  const type = variable.type && checker.types.check(variable.type, place);
  if (!value) return type;
  const inside = scope.separate(value, changes);
  checker.immediate.set(inside.routine, 'An initial value');
  checkExpression(inside, value);
  checkLiteralFits(name, value, type, checker);
  root.browserUse ??= inside.root.browserUse;
  for (const action of inside.root.actions) root.actions.add(action);
  return type;
}

export function checkAction(outer: Scope, action: Action): void {
  const scope = outer.separate(action, { action });
  for (const param of action.params) scope.declare(param, 'let', checkVariable(scope, param, 'variable'));
  checkBody(scope, action.body);
}
