// Which code waits for the database or a promise, and so becomes an async function.
import type { Checker } from './context.ts';
import { actionsOf } from './declaration.ts';
import type { Routine } from './program.ts';
import { actionId, type ActionId, type ActionSummary } from './summary.ts';

/** `waiting` and all that call one of them, directly or not. */
function withCallers<Code>(waiting: Code[], calls: [caller: Code, callee: Code][]): Set<Code> {
  const callers = new Map<Code, Code[]>();
  for (const [caller, callee] of calls) {
    const known = callers.get(callee);
    if (known) known.push(caller);
    else callers.set(callee, [caller]);
  }
  const all = new Set(waiting);
  for (const callee of all) for (const caller of callers.get(callee) ?? []) all.add(caller);
  return all;
}

export function findWaitingActions(actions: readonly ActionSummary[]): Set<ActionId> {
  return withCallers(
    actions.filter(({ waits }) => waits).map(({ id }) => id),
    actions.flatMap(({ id, calls }) => calls?.map((callee): [ActionId, ActionId] => [id, callee]) ?? []),
  );
}

/** Marks each routine of one declaration that waits through a call. `waits` tells of the actions of the others. */
export function settleWaiting(checker: Checker, waits: (action: ActionId) => boolean): void {
  if (checker.callees.size === 0) return;
  const own = new Set(actionsOf(checker.node));
  for (const [call, routine] of checker.callees)
    if (routine.action && !own.has(routine.action) && waits(actionId(checker, routine.action))) routine.waits = call;
  const routines = [...checker.routines.values()];
  const waiting = withCallers(
    routines.filter((routine) => routine.waits),
    routines.flatMap((caller) => caller.calls.map(({ routine }): [Routine, Routine] => [caller, routine])),
  );
  for (const caller of waiting) caller.waits ??= caller.calls.find(({ routine }) => waiting.has(routine))?.call;
}

/** Refuses waiting where a value is needed at once. */
export function checkImmediate({ immediate }: Checker, reporter: Checker['reporter']): void {
  for (const [{ waits }, place] of immediate) {
    if (waits)
      reporter.report(
        'misplaced-wait',
        waits.loc,
        `${place} cannot wait for the database or a promise. Get the value first, in 'on load' or an action.`,
      );
  }
}
