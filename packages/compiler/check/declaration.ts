import type { Action, FileAst, Store, UnifiedAst, View, Workflow } from '../ast/index.ts';
import { checkAction } from './code/actions.ts';
import type { ServerEntry } from './code/routines.ts';
import { Scope } from './code/scope.ts';
import { emptyRoutine, routineOf, type Checker } from './context.ts';
import type { Routine } from './program.ts';
import type { MarkupFacts } from './views/markup.ts';
import { checkMembers, checkView } from './views/views.ts';
import { checkWorkflow } from './workflows/workflows.ts';

/** What holds code, and is checked by itself. It sees other declarations only by looking up their names. */
export type Declaration = View | Store | Action | Workflow;

/** What one declaration gives to the checks of the whole program. */
export interface Checked {
  declaration: Declaration;
  /** Which of its calls wait. That can change with an action elsewhere, and changes how they are printed. */
  waiting: string;
  /** Its routines that call another. */
  callers: Routine[];
  /** Those of them that wait only if a call does. */
  undecided: Routine[];
  /** Those that must not wait, and may. */
  immediate: Checker['immediate'] | undefined;
  serverEntries: ServerEntry[];
  markup: MarkupFacts | undefined;
  computesAssets: boolean;
}

export function declarationsWithCode(ast: FileAst | UnifiedAst): Declaration[] {
  return new Array<Declaration>().concat(ast.stores, ast.pages, ast.components, ast.actions, ast.workflows);
}

export function isAction(declaration: Declaration): declaration is Action {
  return 'body' in declaration && 'params' in declaration && !('state' in declaration);
}

export function actionsOf(declaration: Declaration): Action[] {
  if (isAction(declaration)) return [declaration];
  return declaration.type === 'workflow' ? [] : declaration.actions;
}

/** Other declarations hold on to the routine of an action, so it is there before any check, and emptied in place. */
export function prepareActions({ routines, owners }: Checker, declaration: Declaration): void {
  for (const action of actionsOf(declaration)) {
    routines.set(action, Object.assign(routines.get(action) ?? {}, emptyRoutine()));
    if (!isAction(declaration) && declaration.type !== 'workflow') owners.set(action, declaration);
  }
}

export function checkDeclaration(checker: Checker, declaration: Declaration): Checked {
  const serverEntries: ServerEntry[] = [];
  let markup: MarkupFacts | undefined;
  checker.ownRoutines = actionsOf(declaration).map((action) => routineOf(checker, action));
  checker.immediate = new Map();
  checker.computesAssets = false;
  if (isAction(declaration)) {
    checkAction(Scope.top({ checker }, declaration), declaration);
    serverEntries.push({ routine: routineOf(checker, declaration), action: declaration });
  } else if (declaration.type === 'store') checkMembers(checker, declaration);
  else if (declaration.type === 'workflow') checkWorkflow({ checker, serverEntries }, declaration);
  else markup = checkView(checker, declaration);

  const { ownRoutines, immediate, computesAssets } = checker;
  const callers = ownRoutines.filter(({ calls }) => calls.length > 0);
  const mayWait = ownRoutines.some((routine) => (routine.waits || routine.calls.length > 0) && immediate.has(routine));
  const undecided = callers.filter(({ waits }) => !waits);
  return {
    declaration,
    waiting: '',
    callers,
    undecided,
    immediate: mayWait ? immediate : undefined,
    serverEntries,
    markup,
    computesAssets,
  };
}
