import type { Reporter } from '../diagnostics/reporter.ts';
import type { Observer } from './observer.ts';
import type { Program, Routine } from './program.ts';

/** The program while it is being checked. */
export interface Checker extends Program {
  reporter: Reporter;
  /** The routines of the declaration that is being checked. */
  ownRoutines: Routine[];
  /** Those of them that must give their value at once, each with the words for its place. */
  immediate: Map<Routine, string>;
  /** Whether it computes the name of an asset. */
  computesAssets: boolean;
  observer?: Observer;
}

export function routineOf({ routines, ownRoutines }: Checker, code: object): Routine {
  let routine = routines.get(code);
  if (!routine) {
    routines.set(code, (routine = emptyRoutine()));
    ownRoutines.push(routine);
  }
  return routine;
}

export function emptyRoutine(): Routine {
  return { waits: undefined, calls: [], actions: new Set(), browserUse: undefined };
}
