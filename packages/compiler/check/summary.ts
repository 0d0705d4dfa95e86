// What one declaration means for the rest of the program, as plain data that the graph can keep.
import type { Action } from '../ast/index.ts';
import type { Checker } from './context.ts';
import { actionsOf } from './declaration.ts';
import type { Routine, Visible } from './program.ts';

/** `page Posts.add`, or just the name of a top-level action. */
export type ActionId = string;

/** What a routine needs in order to run. */
export interface Requirements {
  /** The actions that it names. */
  uses?: ActionId[];
  usesBrowser?: true;
}

export interface ActionSummary extends Requirements {
  id: ActionId;
  /** Set if it waits whatever other actions do. */
  waits?: true;
  /** The actions that it calls, itself or through its arrows. */
  calls?: ActionId[];
}

export interface Summary {
  /** Those of its actions that wait, or that need something. */
  actions?: ActionSummary[];
  /** In the order of its checker's `serverEntries`: an action, or the needs of a workflow's own code. */
  serverEntries?: (ActionId | Requirements)[];
  /** The slots that a component shows. */
  slots?: string[];
  /** The components that a component contains, in the order of its checker's `markup.uses`. */
  contains?: string[];
  /** Set if some of its checks need the summaries of other declarations. */
  hasLateChecks?: true;
}

export function actionId({ owners }: Pick<Visible, 'owners'>, action: Action): ActionId {
  const owner = owners.get(action);
  return owner ? `${owner.type} ${owner.name}.${action.name}` : action.name;
}

function requirementsOf(checker: Checker, { actions, browserUse }: Routine): Requirements {
  return {
    ...(actions.size > 0 && { uses: Array.from(actions, (action) => actionId(checker, action)) }),
    ...(browserUse && { usesBrowser: true }),
  };
}

function summariseAction(checker: Checker, action: Action): ActionSummary | undefined {
  const own = checker.routines.get(action);
  if (!own || (!own.waits && !own.browserUse && own.calls.length + own.actions.size === 0)) return undefined;
  const summary: ActionSummary = { id: actionId(checker, action), ...requirementsOf(checker, own) };
  const reached = new Set([own]);
  for (const { waits, calls } of reached) {
    if (waits) summary.waits = true;
    for (const { routine } of calls) {
      if (routine.action) (summary.calls ??= []).push(actionId(checker, routine.action));
      else reached.add(routine);
    }
  }
  return summary;
}

/** Call it before `settleWaiting`, which makes the routines depend on other declarations. */
export function summarise(checker: Checker): Summary {
  const { node, serverEntries, markup, immediate } = checker;
  const summary: Summary = {};
  const actions = actionsOf(node).flatMap((action) => summariseAction(checker, action) ?? []);
  if (actions.length > 0) summary.actions = actions;
  if (serverEntries.length > 0)
    summary.serverEntries = serverEntries.map((entry) =>
      'action' in entry ? actionId(checker, entry.action) : requirementsOf(checker, entry.routine),
    );
  if (markup?.view.type === 'component') {
    if (markup.slots.size > 0) summary.slots = [...markup.slots];
    if (markup.uses.length > 0) summary.contains = markup.uses.map(({ component }) => component.name);
  }
  for (const { waits, calls } of immediate.keys()) if (waits || calls.length > 0) summary.hasLateChecks = true;
  if (markup?.uses.some(({ fills }) => fills.length > 0)) summary.hasLateChecks = true;
  return summary;
}
