import type { Action } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import type { Observer } from './observer.ts';
import type { Program, Routine } from './program.ts';

/** The program while it is being checked. */
export interface Checker extends Program {
  reporter: Reporter;
  topLevelActions: ReadonlyMap<string, Action>;
  /** Routines that must give their value at once, each with the words for its place. */
  immediate: Map<Routine, string>;
  observer?: Observer;
}

export function routineOf({ routines }: Program, code: object): Routine {
  let routine = routines.get(code);
  if (!routine) routines.set(code, (routine = { calls: [], actions: new Set() }));
  return routine;
}
