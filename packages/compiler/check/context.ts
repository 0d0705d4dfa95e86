import type { Action, Reference } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import type { CodeNode } from './declaration.ts';
import type { Observer } from './observer.ts';
import type { CheckedCode, Routine } from './program.ts';
import type { MarkupFacts } from './views/markup.ts';

/** Code that the server starts: a workflow's own, a top-level action, or an action that a step names at `from`. */
export type ServerEntry = { routine: Routine } | { action: Action; from?: Reference };

/** One declaration while it is being checked, and all that its check has found out. */
export interface Checker extends CheckedCode {
  node: CodeNode;
  reporter: Reporter;
  /** The routines that must give their value at once, each with the words for its place. */
  immediate: Map<Routine, string>;
  serverEntries: ServerEntry[];
  /** Of a page or a component. */
  markup: MarkupFacts | undefined;
  /** Whether it computes the name of an asset. */
  computesAssets: boolean;
  observer: Observer | undefined;
}

export function routineOf({ routines }: Checker, code: object): Routine {
  let routine = routines.get(code);
  if (!routine) {
    routine = { action: undefined, waits: undefined, calls: [], actions: new Set(), browserUse: undefined };
    routines.set(code, routine);
  }
  return routine;
}

/** For an action of another declaration, the routine stays empty and only stands for it. */
export function routineOfAction(checker: Checker, action: Action): Routine {
  const routine = routineOf(checker, action);
  routine.action = action;
  return routine;
}
