import {
  allSteps,
  type Action,
  type Identifier,
  type PluginStep,
  type Reference,
  type RunStep,
  type Step,
  type Variable,
} from '../../ast/index.ts';
import type { ParsedCommand } from '../../commands/index.ts';
import { indexByName, oneOf, type Reporter } from '../../diagnostics/index.ts';
import { checkActionArguments } from '../code/calls.ts';
import { checkExpression } from '../code/expressions.ts';
import { itemType } from '../code/names.ts';
import type { Scope } from '../code/scope.ts';
import type { Checker } from '../context.ts';
import { actionsByName } from '../lookups.ts';
import type { ResolvedType } from '../types.ts';
import { checkFieldStep } from './field-steps.ts';
import { BUILT_IN_STEPS } from './step-names.ts';

/** Checks one step of a kind that a plugin registered, and gives the arguments of one that is a command. */
export type StepCheck = (step: PluginStep, reporter: Reporter) => ParsedCommand | undefined;

const MAX_MEANINGS = 5;

/** The first few actions of pages and stores that `name` or `Owner.name` can mean. */
function ownedActionsCalled(checker: Checker, path: string): Action[] {
  const { actionOwners, pages, stores } = checker;
  const dot = path.lastIndexOf('.');
  const name = path.slice(dot + 1);
  return (dot < 0 ? (actionOwners.get(name) ?? []).slice(0, MAX_MEANINGS) : [path.slice(0, dot)])
    .flatMap((owner) => [pages.get(owner), stores.get(owner)])
    .flatMap((owner) => (owner && actionsByName(checker, owner).get(name)) ?? []);
}

/** All that a step can run. */
function* runnableNames({ topLevelActions, declarations }: Checker): Iterable<string> {
  yield* topLevelActions.keys();
  for (const owner of [...declarations.page, ...declarations.store])
    for (const name of owner.heading.actions ?? []) yield* [name, `${owner.name}.${name}`];
}

export function resolveAction(
  checker: Checker,
  site: RunStep | Reference,
  { name, loc }: Reference,
): Action | undefined {
  const { reporter, topLevelActions, owners } = checker;
  const topLevel = topLevelActions.get(name);
  const [action, ...others] = topLevel ? [topLevel] : ownedActionsCalled(checker, name);
  if (!action) {
    reporter.undeclared('unknown-action', {
      name,
      loc,
      problem: `Unknown action '${name}'.`,
      candidates: runnableNames(checker),
      fix: 'Declare it at the top level of a file.',
    });
  } else if (others.length > 0) {
    const full = [action, ...others]
      .slice(0, MAX_MEANINGS)
      .map((candidate) => `${owners.get(candidate)?.name}.${candidate.name}`);
    reporter.report('ambiguous-action', loc, `More than one action is called '${name}'. Write ${oneOf(full)}.`);
  } else {
    checker.stepActions.set(site, action);
    checker.serverEntries.push({ action, from: topLevel ? undefined : { name, loc } });
    return action;
  }
  return undefined;
}

/** A workflow's names neither repeat nor hide each other, so a stored run has one value for each. */
export function bindOnce(scope: Scope, node: Identifier | Variable, type: ResolvedType | undefined): void {
  const first = scope.declared(node.name);
  if (first)
    scope.checker.reporter.clash(
      'duplicate-member',
      node.loc,
      first.loc,
      `'${node.name}' is already bound in this workflow.`,
      'Choose another name.',
    );
  else scope.declare(node, 'const', type);
}

/** The names that steps leave bound for those after them. Those inside `parallel` and `db_tx` count. */
export function boundNames(steps: Step[]): Identifier[] {
  return steps.flatMap((step) => [
    ...(!('plugin' in step) && (step.kind === 'parallel' || step.kind === 'db_tx') ? boundNames(step.steps) : []),
    ...(step.binding ? [step.binding] : []),
  ]);
}

export function checkSteps(checker: Checker, scope: Scope, steps: Step[], inTransaction: boolean): void {
  for (const name of boundNames(steps)) scope.expect(name);
  for (const step of steps) {
    checkStep(checker, scope, step, inTransaction);
    if (step.binding) bindOnce(scope, step.binding, undefined);
  }
}

const STEP_FOR_STATEMENT = new Map([
  ['if', "Write 'branch { condition: … steps { … } }'."],
  ['for', "Write 'forEach item in list { … }'."],
]);

function checkPluginStep(checker: Checker, scope: Scope, step: PluginStep): void {
  const { stepKinds } = checker;
  const { kind: name, loc } = step;
  if (!stepKinds.has(name)) {
    const fix =
      STEP_FOR_STATEMENT.get(name) ??
      "Register it with a plugin's registerWorkflowStepKinds(). To run an action, write 'run' in front.";
    if (checker.reporter.incomplete) checker.reporter.holdBack();
    else {
      checker.reporter.misspelt('unknown-step', {
        name,
        loc,
        problem: `Unknown step '${name}'.`,
        candidates: [...BUILT_IN_STEPS, ...stepKinds.keys()],
        fix,
      });
    }
    return;
  }
  for (const field of indexByName(step.fields, 'field', checker.reporter).values()) checkExpression(scope, field);
  checker.commands.set(step, stepKinds.get(name)?.(step, checker.reporter));
}

function checkStep(checker: Checker, scope: Scope, step: Step, inTransaction: boolean): void {
  const { reporter } = checker;
  if ('plugin' in step) return checkPluginStep(checker, scope, step);
  if (step.binding && 'steps' in step)
    reporter.report('invalid-step', step.binding.loc, 'This step has no value to name. Name the steps inside it.');
  switch (step.kind) {
    case 'run': {
      const action = resolveAction(checker, step, { name: step.action, loc: step.loc });
      if (action) return checkActionArguments(scope, action, step.args, step.loc);
      for (const argument of step.args) checkExpression(scope, argument);
      return;
    }
    case 'branch':
      checkExpression(scope, step.condition);
      checkSteps(checker, scope.block(), step.steps, inTransaction);
      return checkSteps(checker, scope.block(), step.elseSteps, inTransaction);
    case 'for_each': {
      const loop = scope.block();
      bindOnce(loop, step.item, itemType(checkExpression(scope, step.list)));
      return checkSteps(checker, loop, step.steps, inTransaction);
    }
    case 'db_tx':
      if (!inTransaction) refuseDelays(checker, step.steps);
      return checkSteps(checker, scope, step.steps, true);
    case 'parallel':
      // Steps that run side by side cannot see each other's names, but later steps see them all.
      for (const inner of step.steps) checkSteps(checker, scope.block(), [inner], inTransaction);
      for (const name of boundNames(step.steps)) bindOnce(scope, name, undefined);
      return;
    default:
      checkFieldStep(scope, step);
  }
}

function refuseDelays(checker: Checker, steps: Step[]): void {
  for (const { loc } of allSteps(steps).filter((step) => step.kind === 'delay' && step.fields.length > 0)) {
    checker.reporter.report('invalid-step', loc, "A 'delay' would hold the transaction open. Move it out of 'db_tx'.");
  }
}
