import {
  nodesOf,
  type Action,
  type DeclarationKind,
  type FileAst,
  type Store,
  type View,
  type Workflow,
} from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { checkAction } from './code/actions.ts';
import { Scope } from './code/scope.ts';
import { routineOfAction, type Checker } from './context.ts';
import type { Observer } from './observer.ts';
import type { Visible } from './program.ts';
import { checkMembers, checkView } from './views/views.ts';
import { checkWorkflow } from './workflows/workflows.ts';

/** The kinds of declaration that hold code, in the order that they are checked. */
export const CODE_KINDS = ['store', 'page', 'component', 'action', 'workflow'] as const satisfies DeclarationKind[];

export type CodeKind = (typeof CODE_KINDS)[number];

/** The kinds without code. */
export type PlainKind = Exclude<DeclarationKind, CodeKind>;

/** It is checked by itself, and sees other declarations only by looking up their names. */
export type CodeNode = View | Store | Action | Workflow;

export function codeNodesOf(ast: FileAst): CodeNode[] {
  return CODE_KINDS.flatMap((kind): CodeNode[] => nodesOf(ast, kind));
}

export function isAction(node: CodeNode): node is Action {
  return 'body' in node && 'params' in node && !('state' in node);
}

export function actionsOf(node: CodeNode): Action[] {
  if (isAction(node)) return [node];
  return node.type === 'workflow' ? [] : node.actions;
}

function newChecker(visible: Visible, node: CodeNode, reporter: Reporter, observer: Observer | undefined): Checker {
  const { facts } = visible;
  // Spelled out, since this runs for each declaration and a spread would take several times as long.
  return {
    declarations: visible.declarations,
    assets: visible.assets,
    model: visible.model,
    types: visible.types.reportingTo(reporter),
    pages: visible.pages,
    components: visible.components,
    stores: visible.stores,
    topLevelActions: visible.topLevelActions,
    actionOwners: visible.actionOwners,
    stepKinds: visible.stepKinds,
    owners: visible.owners,
    facts,
    bindings: new Map(),
    routines: new Map(),
    callees: new Map(),
    databaseCalls: facts.databaseCalls,
    stepActions: facts.stepActions,
    boundTypes: facts.boundTypes,
    commands: facts.commands,
    textualValues: facts.textualValues,
    lenientReads: facts.lenientReads,
    bareTexts: facts.bareTexts,
    immediate: new Map(),
    serverEntries: [],
    markup: undefined,
    computesAssets: false,
    node,
    reporter,
    observer,
  };
}

/** Checks one declaration, which need not be in the program. Which of its routines wait is settled later. */
export function checkDeclaration(visible: Visible, node: CodeNode, reporter: Reporter, observer?: Observer): Checker {
  const checker = newChecker(visible, node, reporter, observer);
  for (const action of actionsOf(node)) routineOfAction(checker, action);
  if (isAction(node)) {
    checkAction(Scope.top({ checker }, node), node);
    checker.serverEntries.push({ action: node });
  } else if (node.type === 'workflow') checkWorkflow(checker, node);
  else {
    for (const action of node.actions) checker.owners.set(action, node);
    if (node.type === 'store') checkMembers(checker, node);
    else checker.markup = checkView(checker, node);
  }
  return checker;
}
