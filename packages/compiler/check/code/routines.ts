import { dottedPath } from '../../ast/helpers.ts';
import type { Action, Loc, Reference } from '../../ast/index.ts';
import { routineOf, type Checker } from '../context.ts';
import type { Routine } from '../program.ts';

/** Works out which routines wait, of those that could only through a call. */
export function spreadWaiting(undecided: Routine[]): void {
  for (const routine of undecided) routine.waits = undefined;
  const callers = new Map<Routine, Routine[]>();
  for (const caller of undecided) {
    for (const { routine } of caller.calls) if (!callers.get(routine)?.push(caller)) callers.set(routine, [caller]);
  }
  const waiting = new Set([...callers.keys()].filter(({ waits }) => waits));
  for (const routine of waiting) for (const caller of callers.get(routine) ?? []) waiting.add(caller);
  for (const caller of undecided) caller.waits = caller.calls.find(({ routine }) => waiting.has(routine))?.call;
}

/** Refuses waiting where a value is needed at once. */
export function checkImmediate(immediate: Checker['immediate'], { reporter }: Checker): void {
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
