import type { Component, Store, View } from '../../ast/index.ts';
import { checkAction, checkVariable } from '../code/actions.ts';
import { Scope } from '../code/scope.ts';
import { checkBody } from '../code/statements.ts';
import type { Checker } from '../context.ts';
import type { Binding } from '../program.ts';
import { isSlotParam } from './attributes.ts';
import { checkMarkup, type MarkupFacts } from './markup.ts';
import { checkStyles } from './styles.ts';

const COMPONENT_NAMES = new Map<string, Binding>([
  ['children', { kind: 'slot', name: 'children' }],
  ['slot', { kind: 'builtin', name: 'slot' }],
]);

function declareParams(scope: Scope, { params }: Component): void {
  for (const param of params) scope.expect(param);
  for (const param of params) {
    const type = checkVariable(scope, param, 'param', { initial: true });
    if (!isSlotParam(param)) scope.declare(param, 'param', type);
    else {
      scope.define(param, { kind: 'slot', name: param.name });
      if (param.value)
        scope.checker.reporter.report(
          'invalid-markup',
          param.value.loc,
          `A slot has no default. Write <slot name="${param.name}">…</slot> around it.`,
        );
    }
  }
}

/** Checks parameters, state and actions, and gives the scope that holds them. */
export function checkMembers(checker: Checker, owner: View | Store, slots?: Set<string>): Scope {
  const scope = Scope.top(
    { checker, owner, slots, implicit: owner.type === 'component' ? COMPONENT_NAMES : undefined },
    owner,
  );
  for (const action of owner.actions) scope.define(action, { kind: 'action', action });
  for (const variable of owner.state) scope.expect(variable);
  if (owner.type === 'component') declareParams(scope, owner);
  for (const variable of owner.state) {
    checkVariable(scope, variable, 'variable', { initial: true });
    scope.define(variable, { kind: 'state', owner, variable });
  }
  for (const action of owner.actions) checkAction(scope, action);
  return scope;
}

export function checkView(checker: Checker, view: View): MarkupFacts {
  const facts: MarkupFacts = { view, uses: [], slots: new Set() };
  const scope = checkMembers(checker, view, facts.slots);
  for (const body of [view.onLoad, view.onUnload]) if (body.length > 0) checkBody(scope.separate(body), body);
  const markup = scope.separate(view.ui);
  checker.immediate.set(markup.routine, 'Markup');
  checkMarkup(markup, view.ui, facts);
  if (view.type === 'component') checkStyles(view, checker.reporter);
  return facts;
}
