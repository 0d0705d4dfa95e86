import type { Expression, Pattern, Statement } from '../../ast/index.ts';
import { routineOf } from '../context.ts';
import type { ResolvedType } from '../types.ts';
import { checkExpression, checkLoopedList } from './expressions.ts';
import { itemType, memberType } from './names.ts';
import type { Scope } from './scope.ts';
import { warnOfAssignedCondition } from './slips.ts';

function observeKey({ checker }: Scope, property: string, { loc }: Pattern, type: ResolvedType | undefined): void {
  const table = checker.observer && type && !type.list && checker.model.tables.get(type.name);
  if (table) checker.observer?.key?.({ property, loc }, table, 'pattern');
}

export function declarePattern(scope: Scope, pattern: Pattern, role: 'const' | 'let', type?: ResolvedType): void {
  switch (pattern.kind) {
    case 'identifier':
      scope.declare(pattern, role, type);
      return;
    case 'array_pattern':
      for (const element of pattern.elements) declarePattern(scope, element, role, itemType(type));
      return;
    case 'object_pattern':
      for (const { key, value } of pattern.properties) {
        if (key !== undefined) observeKey(scope, key, value, type);
        declarePattern(
          scope,
          value,
          role,
          key === undefined ? undefined : memberType(scope, type, { property: key, loc: value.loc }),
        );
      }
      return;
    case 'default_pattern':
      checkExpression(scope, pattern.value);
      return declarePattern(scope, pattern.target, role);
    case 'rest_pattern':
      scope.declare(pattern.target, role);
  }
}

export function checkBody(outer: Scope, statements: Statement[]): void {
  const scope = outer.block();
  for (const statement of statements) {
    if ((statement.kind === 'const' || statement.kind === 'let') && statement.target.kind === 'identifier')
      scope.expect(statement.target);
  }
  for (const statement of statements) checkStatement(scope, statement);
}

function checkDeclaration(scope: Scope, role: 'const' | 'let', target: Pattern, value: Expression | undefined): void {
  if (target.kind === 'identifier' && value?.kind === 'arrow') {
    // Declared first, so that the function can call itself.
    const local = scope.declare(target, role);
    if (!value.async) local.routine = routineOf(scope.checker, value);
    checkExpression(scope, value);
    return;
  }
  const type = value && checkExpression(scope, value);
  // A `let` may later hold something else.
  declarePattern(scope, target, role, role === 'const' ? type : undefined);
}

function hasNoEffect(value: Expression): boolean {
  if (value.kind === 'binary') return !['&&', '||', '??'].includes(value.operator);
  return value.kind === 'identifier' || value.kind === 'member' || value.kind === 'literal';
}

function checkStatement(scope: Scope, statement: Statement): void {
  switch (statement.kind) {
    case 'const':
    case 'let':
      return checkDeclaration(scope, statement.kind, statement.target, statement.value);
    case 'block':
      return checkBody(scope, statement.body);
    case 'if':
      checkExpression(scope, statement.condition);
      warnOfAssignedCondition(scope, statement.condition);
      checkBody(scope, statement.body);
      return checkBody(scope, statement.elseBody ?? []);
    case 'for': {
      const loop = scope.block();
      declarePattern(loop, statement.target, 'const', checkLoopedList(scope, statement.list));
      return checkBody(loop, statement.body);
    }
    case 'try': {
      checkBody(scope, statement.body);
      const handler = scope.block();
      if (statement.error) handler.declare(statement.error, 'let');
      checkBody(handler, statement.handler ?? []);
      return checkBody(scope, statement.finalizer ?? []);
    }
    default:
      if (statement.value) checkExpression(scope, statement.value);
      // An unknown name has had its error.
      if (statement.value?.kind === 'identifier' && !scope.lookup(statement.value.name)) return;
      if (statement.kind === 'expression' && hasNoEffect(statement.value)) {
        const fix = statement.value.kind === 'binary' ? "To assign, write '='." : 'To run an action, add parentheses.';
        scope.checker.reporter.report('no-effect', statement.loc, `This statement does nothing. ${fix}`);
      }
  }
}
