import type { Action, Store, UnifiedAst, View } from '../ast/index.ts';
import { indexByName, type Reporter } from '../diagnostics/reporter.ts';
import { checkAction } from './code/actions.ts';
import { checkServerCode, spreadWaiting } from './code/routines.ts';
import { Scope } from './code/scope.ts';
import { routineOf, type Checker } from './context.ts';
import { indexDeclarations } from './declarations.ts';
import { checkDesignSystem } from './design.ts';
import { checkEntities } from './entities.ts';
import type { Program } from './program.ts';
import { Types } from './types.ts';
import { checkUpload } from './uploads.ts';
import { checkRoutes } from './views/routes.ts';
import { checkMembers, checkViews } from './views/views.ts';
import { indexOwnedActions, type WorkflowContext } from './workflows/steps.ts';
import { checkWorkflow } from './workflows/workflows.ts';

/** Runs every check, and never changes the AST. The result is whole only if nothing was reported as an error. */
export function check(
  ast: UnifiedAst,
  stepKinds: WorkflowContext['stepKinds'],
  assets: Program['assets'],
  reporter: Reporter,
): Program {
  const entities = indexDeclarations(ast.database.entities, 'entity', reporter);
  const types = new Types(indexByName(ast.typeAliases, 'type', reporter, 'duplicate-declaration'), entities, reporter);
  types.checkAliases();

  const views = [...ast.pages, ...ast.components];
  const owners = new Map<Action, View | Store>();
  for (const owner of [...views, ...ast.stores]) for (const action of owner.actions) owners.set(action, owner);

  const checker: Checker = {
    ast,
    assets,
    computesAssets: false,
    reporter,
    types,
    owners,
    model: checkEntities(entities, types, reporter),
    components: indexDeclarations(ast.components, 'component', reporter),
    stores: indexDeclarations(ast.stores, 'store', reporter),
    topLevelActions: indexByName(ast.actions, 'action', reporter, 'duplicate-declaration'),
    routes: checkRoutes(indexDeclarations(ast.pages, 'page', reporter).values(), reporter),
    bindings: new Map(),
    routines: new Map(),
    callees: new Map(),
    databaseCalls: new Map(),
    stepActions: new Map(),
    boundTypes: new Map(),
    commands: new Map(),
    textualValues: new Map(),
    lenientReads: new Set(),
    bareTexts: new Map(),
    serverActions: new Set(),
    immediate: new Map(),
  };

  checkDesignSystem(ast.designSystem, reporter);
  indexDeclarations(ast.uploads, 'upload', reporter);
  for (const upload of ast.uploads) checkUpload(upload, reporter);
  for (const store of ast.stores) checkMembers(checker, store);
  checkViews(checker, views);

  const server = Scope.top({ checker }, ast);
  for (const action of ast.actions) checkAction(server, action);
  const serverEntries = ast.actions.map((action) => ({ routine: routineOf(checker, action), action }));
  const context: WorkflowContext = { checker, stepKinds, ownedActions: indexOwnedActions(checker), serverEntries };
  indexDeclarations(ast.workflows, 'workflow', reporter);
  for (const workflow of ast.workflows) checkWorkflow(context, workflow);

  spreadWaiting(checker);
  checkServerCode(checker, context.serverEntries);
  return checker;
}
