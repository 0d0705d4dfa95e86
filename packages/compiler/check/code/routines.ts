import { dottedPath } from '../../ast/helpers.ts';
import type { Action, Call, Loc, Reference } from '../../ast/index.ts';
import { routineOf, type Checker } from '../context.ts';
import type { Routine } from '../program.ts';

/** Marks each routine that calls one that waits, and refuses waiting where a value is needed at once. */
export function spreadWaiting({ routines, immediate, reporter }: Checker): void {
  const callers = new Map<Routine, { caller: Routine; call: Call }[]>();
  const waiting: Routine[] = [];
  for (const caller of routines.values()) {
    if (caller.waits) waiting.push(caller);
    for (const { routine, call } of caller.calls) {
      if (!callers.get(routine)?.push({ caller, call })) callers.set(routine, [{ caller, call }]);
    }
  }
  for (const routine of waiting) {
    for (const { caller, call } of callers.get(routine) ?? []) {
      if (!caller.waits) waiting.push(caller);
      caller.waits ??= call;
    }
  }
  for (const [{ waits }, place] of immediate) {
    if (waits)
      reporter.report(
        'misplaced-wait',
        waits.loc,
        `${place} cannot wait for the database or a promise. Get the value first, in 'on load' or an action.`,
      );
  }
}

/** Code that the server starts: a top-level action, a workflow, or an action that a step names at `from`. */
export interface ServerEntry {
  routine: Routine;
  action?: Action;
  from?: Reference;
}

/** Finds the actions that the server needs, and refuses those that need a browser. */
export function checkServerCode(checker: Checker, entries: ServerEntry[]): void {
  const pending = [...entries];
  for (const { routine, action, from } of pending) {
    if (action && checker.serverActions.has(action)) continue;
    if (action) checker.serverActions.add(action);
    const use = routine.browserUse;
    if (use) reportBrowserUse(checker, dottedPath(use)?.join('.') ?? '', use.loc, from);
    for (const next of routine.actions) pending.push({ routine: routineOf(checker, next), action: next, from });
  }
}

function reportBrowserUse({ reporter }: Checker, name: string, loc: Loc, from: Reference | undefined): void {
  const fix = 'Pass the value as an argument, in an action that uses no state.';
  if (!from)
    return reporter.report(
      'ui-state-in-workflow',
      loc,
      `'${name}' exists only in the browser, but this code runs on the server. ${fix}`,
    );
  reporter.add({
    rule: 'ui-state-in-workflow',
    loc: from.loc,
    message: `A workflow cannot run '${from.name}': it uses '${name}', which exists only in the browser. ${fix}`,
    related: { message: 'Used here', loc },
  });
}
