import type { Concurrency, Retry, Workflow } from '../../ast/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import { checkVariable } from '../code/actions.ts';
import { checkActionArguments } from '../code/calls.ts';
import { entityType } from '../code/names.ts';
import { Scope } from '../code/scope.ts';
import type { Checker } from '../context.ts';
import { reportUnknownEntity } from '../relations.ts';
import { SettingChecks } from '../settings.ts';
import { bindOnce, checkSteps, resolveAction } from './steps.ts';

const BACKOFFS = ['fixed', 'exponential'];

/** The name that a workflow's trigger binds. */
export function triggerBinding({ trigger }: Workflow): 'record' | 'payload' | undefined {
  if (trigger.events.some(({ kind }) => kind === 'webhook')) return 'payload';
  return trigger.events.some(({ kind }) => kind !== 'manual') ? 'record' : undefined;
}

function checkTrigger({ reporter, model }: Checker, { name, trigger: { events }, loc }: Workflow): void {
  if (events.length === 0) {
    reporter.report(
      'invalid-trigger',
      loc,
      `Workflow '${name}' has no trigger. Add one, such as 'trigger { on:create(Entity) }' or 'trigger { manual }'.`,
    );
  }
  const seen = new Map<string, (typeof events)[number]>();
  const hasEntityTrigger = events.some(({ kind }) => kind !== 'webhook' && kind !== 'manual');
  for (const event of events) {
    const { kind, entity, secret } = event;
    const first = seen.get(`${kind} ${entity ?? event.name}`);
    if (first) reporter.clash('duplicate-member', event.loc, first.loc, 'This trigger is given twice.', 'Remove one.');
    seen.set(`${kind} ${entity ?? event.name}`, event);
    if (kind === 'webhook') {
      if (!/^[a-z_]\w*$/i.test(secret ?? '')) {
        reporter.report(
          'invalid-trigger',
          event.loc,
          "A webhook needs the environment variable that holds its secret, as in 'on:webhook(secret: HOOK_SECRET)'.",
        );
      }
      if (hasEntityTrigger) {
        reporter.report(
          'invalid-trigger',
          event.loc,
          'A webhook trigger cannot be mixed with entity triggers. Make two workflows.',
        );
      }
    } else if (kind === 'manual') continue;
    else if (entity === undefined)
      reporter.report('invalid-trigger', event.loc, `This trigger needs an entity, as in 'on:${kind}(Entity)'.`);
    else if (!model.tables.has(entity)) reportUnknownEntity(entity, event.loc, model.tables, reporter);
  }
}

function checkRetry(retry: Retry, { reporter, observer }: Checker): void {
  const settings = new SettingChecks(retry, reporter);
  observer?.word?.(settings.loc('backoff'), BACKOFFS);
  settings.wholeNumber('max', retry.max, 0, 100);
  settings.choice('backoff', retry.backoff, BACKOFFS);
  if (retry.factor !== undefined && retry.factor <= 1)
    reporter.report('invalid-setting', settings.loc('factor'), "'factor' must be above 1.");
}

function checkConcurrency(concurrency: Concurrency, reporter: Reporter): void {
  const settings = new SettingChecks(concurrency, reporter);
  settings.require('limit', concurrency.limit, "'concurrency' needs a 'limit': how many runs may go on at once.");
  settings.wholeNumber('limit', concurrency.limit, 1, 10_000);
}

export function checkWorkflow(checker: Checker, workflow: Workflow): void {
  const { reporter } = checker;
  const scope = Scope.top({ checker }, workflow);
  checker.serverEntries.push({ routine: scope.routine });
  checkTrigger(checker, workflow);
  if (workflow.retry) checkRetry(workflow.retry, checker);
  if (workflow.concurrency) checkConcurrency(workflow.concurrency, reporter);

  const name = triggerBinding(workflow);
  const { events } = workflow.trigger;
  // Declaring the trigger's name as an input only says what is already so.
  if (name && !workflow.input.some((input) => input.name === name)) {
    const [entity, ...others] = new Set(events.flatMap((event) => event.entity ?? []));
    const type = entity !== undefined && others.length === 0 ? entityType(entity, false) : undefined;
    scope.define({ name, loc: (events[0] ?? workflow).loc }, { kind: 'local', name, shadows: 0, role: 'const', type });
  }
  const variables = [...workflow.input, ...workflow.state];
  for (const variable of variables) scope.expect(variable);
  for (const variable of variables) bindOnce(scope, variable, checkVariable(scope, variable, 'variable'));
  checkSteps(checker, scope, workflow.steps, false);

  for (const handler of [...workflow.onError, ...workflow.onFailure]) {
    const action = resolveAction(checker, handler, handler);
    // The first parameter gets the error.
    if (action) checkActionArguments(scope, { ...action, params: action.params.slice(1) }, [], handler.loc);
  }
}
