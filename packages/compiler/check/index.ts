import type { Located, Page, Store } from '../ast/index.ts';
import { Reporter, indexByName } from '../diagnostics/reporter.ts';
import { checkImmediate, checkServerCode, spreadWaiting, type ServerEntry } from './code/routines.ts';
import type { Checker } from './context.ts';
import {
  checkDeclaration,
  declarationsWithCode,
  prepareActions,
  type Checked,
  type Declaration,
} from './declaration.ts';
import { indexDeclarations } from './declarations.ts';
import { checkDesignSystem } from './design.ts';
import { emptyFacts, pick, type IndexName, type Memory } from './memory.ts';
import { checkModel } from './model.ts';
import type { Observer } from './observer.ts';
import type { Program } from './program.ts';
import { Types } from './types.ts';
import { checkUpload } from './uploads.ts';
import { checkRoutes } from './views/routes.ts';
import { checkUses } from './views/views.ts';

type Named = Located & { name: string };
type Given = Pick<Program, 'ast' | 'stepKinds' | 'assets'>;

function indexActionOwners(owners: (Page | Store)[], memory: Memory): Program['actionOwners'] {
  const names = memory.list('action names', owners, (owner) =>
    [owner, ...owner.actions].map(({ name }) => name).join(),
  );
  const index = memory.once('action owners', [names], () => {
    const byAction = new Map<string, Set<string>>();
    for (const owner of owners)
      for (const { name } of owner.actions) byAction.set(name, (byAction.get(name) ?? new Set()).add(owner.name));
    return new Map([...byAction].map(([name, found]) => [name, [...found]]));
  });
  return memory.index('action owner', index, (before, now) => before.join() === now.join());
}

/** Checks the names of all declarations and the entities, which is all that one declaration can know of the others. */
function indexProgram({ ast, stepKinds, assets }: Given, reporter: Reporter, memory: Memory): Checker {
  const files = <Node extends Named>(what: IndexName, nodes: Node[]): ReadonlyMap<string, Node> =>
    memory.byName(what, nodes, () => indexDeclarations(nodes, what, reporter));
  const names = <Node extends Named>(what: IndexName, nodes: Node[]): ReadonlyMap<string, Node> =>
    memory.byName(what, nodes, () => indexByName(nodes, what, reporter, 'duplicate-declaration'));

  const entities = files('entity', ast.database.entities);
  const types = new Types(names('type', ast.typeAliases), entities, reporter);
  types.checkAliases();
  const { tables, groups } = checkModel(entities, ast.typeAliases, types, reporter, memory);
  const pages = files('page', ast.pages);
  const addresses = memory.list('addresses', ast.pages, ({ name, route }) => JSON.stringify([name, route]));
  files('upload', ast.uploads);
  files('workflow', ast.workflows);
  return {
    ...memory.facts,
    ast,
    reporter,
    types,
    pages,
    model: { groups, tables: memory.index('table', tables, (before, now) => before.revision === now.revision) },
    components: files('component', ast.components),
    stores: files('store', ast.stores),
    topLevelActions: names('action', ast.actions),
    actionOwners: indexActionOwners([...ast.pages, ...ast.stores], memory),
    stepKinds: memory.index('step', stepKinds),
    assets: assets && memory.index('asset', assets),
    routes: memory.once('routes', [addresses], () => checkRoutes(pages.values(), reporter)),
    declarations: [],
    computesAssets: false,
    serverActions: new Set(),
    ownRoutines: [],
    immediate: new Map(),
  };
}

/** What follows from the declarations together. */
function checkTogether(checker: Checker, memory: Memory): void {
  const having = (topic: string, isWanted: (checked: Checked) => boolean): Checked[] =>
    pick(memory, topic, checker.declarations, (checked) => (isWanted(checked) ? checked : undefined));
  checkUses(checker, memory);

  const calling = having('calls', ({ callers }) => callers.length > 0);
  spreadWaiting(calling.flatMap(({ undecided }) => undecided));
  for (const checked of calling)
    checked.waiting = checked.callers.map(({ calls }) => calls.map(({ routine }) => Number(!!routine.waits))).join();
  for (const { immediate } of having('immediate code', (checked) => checked.immediate !== undefined))
    if (immediate) checkImmediate(immediate, checker);

  const entries: ServerEntry[] = [];
  for (const { serverEntries } of having('server code', (checked) => checked.serverEntries.length > 0))
    for (const entry of serverEntries) entries.push(entry);
  checkServerCode(checker, entries);
}

/** Runs every check, and never changes the AST. The result is whole only if nothing was reported as an error. */
export function check(given: Given, reporter: Reporter, memory: Memory): Program {
  const { ast } = given;
  const checker = indexProgram(given, reporter, memory);
  checkDesignSystem(ast.designSystem, reporter);
  for (const upload of ast.uploads) memory.each('upload check', upload, [], () => checkUpload(upload, reporter));
  checker.declarations = memory.checkAll(
    declarationsWithCode(ast),
    (declaration) => prepareActions(checker, declaration),
    (declaration) => checkDeclaration(checker, declaration),
  );
  checkTogether(checker, memory);
  return checker;
}

/** Checks a declaration, which need not be in the program, only for the observer and for its facts. */
export function checkAgain(program: Program, declaration: Declaration, observer: Observer): Program {
  const reporter = new Reporter(declaration.loc);
  // Looking for suggestions would be wasted.
  reporter.incomplete = true;
  const types = program.types.reportingTo(reporter);
  const facts = { ...emptyFacts(), owners: program.owners };
  const checker = {
    ...program,
    ...facts,
    types,
    reporter,
    observer,
    ownRoutines: [],
    immediate: new Map(),
    computesAssets: false,
  };
  checkDeclaration(checker, declaration);
  return checker;
}
