import type { Action, Located, Page, Store } from '../ast/index.ts';
import { Reporter, indexByName } from '../diagnostics/reporter.ts';
import { checkImmediate, checkServerCode, spreadWaiting, type ServerEntry } from './code/routines.ts';
import type { Checker } from './context.ts';
import { checkDeclaration, prepareActions, type Checked, type Declaration } from './declaration.ts';
import { indexDeclarations } from './declarations.ts';
import { checkDesignSystem } from './design.ts';
import { emptyFacts, type Memory } from './memory.ts';
import { checkModel } from './model.ts';
import type { Observer } from './observer.ts';
import type { Program, Routine } from './program.ts';
import { Types } from './types.ts';
import { checkUpload } from './uploads.ts';
import type { MarkupFacts } from './views/markup.ts';
import { checkRoutes } from './views/routes.ts';
import { checkUses } from './views/views.ts';

type Given = Pick<Program, 'ast' | 'stepKinds' | 'assets'>;

function indexOwnedActions(owners: (Page | Store)[]): Map<string, Action[]> {
  const index = new Map<string, Action[]>();
  for (const { actions } of owners)
    for (const action of actions) if (!index.get(action.name)?.push(action)) index.set(action.name, [action]);
  return index;
}

function haveSameItems(before: Action[], now: Action[]): boolean {
  return before.length === now.length && before.every((action, index) => action === now[index]);
}

/** Checks the names of all declarations and the entities, which is all that one declaration can know of the others. */
function indexProgram({ ast, stepKinds, assets }: Given, reporter: Reporter, memory: Memory): Checker {
  const files = <Node extends Located & { name: string }>(what: string, nodes: Node[]): Map<string, Node> =>
    memory.once(what, nodes, () => indexDeclarations(nodes, what, reporter));
  const names = <Node extends Located & { name: string }>(what: string, nodes: Node[]): Map<string, Node> =>
    memory.once(what, nodes, () => indexByName(nodes, what, reporter, 'duplicate-declaration'));

  const entities = files('entity', ast.database.entities);
  const aliases = memory.index('type', names('type', ast.typeAliases));
  const types = new Types(aliases, memory.index('entity', entities), reporter);
  types.checkAliases();
  const { tables, groups } = checkModel(entities, ast.typeAliases, types, reporter, memory);
  const holders = [...ast.pages, ...ast.stores];
  const ownedActions = memory.once('owners', holders, () => indexOwnedActions(holders));
  const pages = files('page', ast.pages);
  files('upload', ast.uploads);
  files('workflow', ast.workflows);
  return {
    ...memory.facts,
    ast,
    reporter,
    types,
    model: { groups, tables: memory.index('table', tables, (before, now) => before.revision === now.revision) },
    pages: memory.index('page', pages),
    components: memory.index('component', files('component', ast.components)),
    stores: memory.index('store', files('store', ast.stores)),
    topLevelActions: memory.index('action', names('action', ast.actions)),
    ownedActions: memory.index('owned action', ownedActions, haveSameItems),
    stepKinds: memory.index('step', stepKinds),
    assets: assets && memory.index('asset', assets),
    routes: memory.once('routes', [pages], () => checkRoutes(pages.values(), reporter, memory)),
    computesAssets: false,
    serverActions: new Set(),
    ownRoutines: [],
    immediate: new Map(),
  };
}

/** What follows from the declarations together. */
function checkTogether(checker: Checker, declarations: Checked[]): void {
  const [views, undecided, entries]: [MarkupFacts[], Routine[], ServerEntry[]] = [[], [], []];
  for (const checked of declarations) {
    if (checked.markup) views.push(checked.markup);
    for (const routine of checked.undecided) undecided.push(routine);
    for (const entry of checked.serverEntries) entries.push(entry);
  }
  checker.computesAssets = declarations.some(({ computesAssets }) => computesAssets);
  checkUses(checker, views);
  spreadWaiting(undecided);
  for (const { immediate } of declarations) if (immediate) checkImmediate(immediate, checker);
  checkServerCode(checker, entries);
}

/** Runs every check, and never changes the AST. The result is whole only if nothing was reported as an error. */
export function check(given: Given, reporter: Reporter, memory: Memory): Program {
  const { ast } = given;
  const checker = indexProgram(given, reporter, memory);
  checkDesignSystem(ast.designSystem, reporter);
  for (const upload of ast.uploads) memory.each('upload check', upload, [], () => checkUpload(upload, reporter));

  const declarations = [...ast.stores, ...ast.pages, ...ast.components, ...ast.actions, ...ast.workflows];
  for (const declaration of memory.outdated(declarations)) prepareActions(checker, declaration);
  checkTogether(
    checker,
    declarations.map((declaration) => memory.checked(declaration, () => checkDeclaration(checker, declaration))),
  );
  return checker;
}

/** Checks a declaration, which need not be in the program, only for the observer and for its facts. */
export function checkAgain(program: Program, declaration: Declaration, observer: Observer): Program {
  const reporter = new Reporter(declaration.loc);
  // Looking for suggestions would be wasted.
  reporter.incomplete = true;
  const types = program.types.reportingTo(reporter);
  const facts = { ...emptyFacts(), owners: program.owners };
  const checker = { ...program, ...facts, types, reporter, observer, ownRoutines: [], immediate: new Map() };
  checkDeclaration(checker, declaration);
  return checker;
}
