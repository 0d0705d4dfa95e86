import type { UnifiedAst } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { fingerprintOf, type Graph } from '../engine/index.ts';
import { astOf, type Program } from '../program/index.ts';
import { CodeUnits } from './code-units.ts';
import type { PlainKind } from './declaration.ts';
import { checkDesignSystem } from './design.ts';
import { LookupTable } from './lookup-table.ts';
import { CheckedModel } from './model.ts';
import { emptyRareFacts, type Visible } from './program.ts';
import { Symbols } from './symbols.ts';
import { Types } from './types.ts';
import { checkUpload } from './uploads.ts';
import { checkRoutes } from './views/routes.ts';

/** What the checks are given besides the program. */
export interface CheckSettings extends Pick<Visible, 'stepKinds' | 'assets'> {
  /** Changes whenever a check of `stepKinds` would give something else. */
  stepKindsKey?: string;
}

/** A program with all that its checks found out. It is whole only if none of them reported an error. */
export interface CheckedProgram extends Visible, Program {
  model: CheckedModel;
  code: CodeUnits;
  /** By the page's name. */
  routes: ReadonlyMap<string, string>;
  /** For an editor: asking for it makes every node. */
  readonly ast: UnifiedAst;
}

function tracked<Value>(
  { tracker }: Graph,
  name: string,
  entries: ReadonlyMap<string, Value>,
  keyOf: (value: Value) => string,
): ReadonlyMap<string, Value> {
  return new LookupTable(tracker, { name, entries, keyOf, valueOf: (value) => value });
}

/** Runs every check whose result the graph does not have. It never changes a node. */
export function check(program: Program, settings: CheckSettings, graph: Graph, reporter: Reporter): CheckedProgram {
  const { declarations } = program;
  const { memo, tracker } = graph;
  const settingsKey = fingerprintOf([settings.assets !== undefined, ...reporter.pluginWords]);
  const readSetting = tracker.provide('settings', () => settingsKey);
  const readSettings = (): void => readSetting('');

  const symbols = new Symbols(declarations, graph, reporter);
  const entities = symbols.table('entity');
  const types = new Types(symbols.table('type'), entities, reporter);
  const model = new CheckedModel({ symbols, entities, types, graph, reporter });
  const visible: Visible = {
    declarations,
    model,
    types,
    pages: symbols.table('page', symbols.noteOwner),
    components: symbols.table('component'),
    stores: symbols.table('store', symbols.noteOwner),
    topLevelActions: symbols.table('action'),
    actionOwners: symbols.actionOwners(),
    owners: symbols.owners,
    facts: emptyRareFacts(),
    stepKinds: tracked(graph, 'step', settings.stepKinds, () => settings.stepKindsKey ?? ''),
    assets: settings.assets && tracked(graph, 'asset', settings.assets, (address) => address),
  };

  const checkEach = <Item extends { key: string }>(
    name: string,
    items: readonly Item[],
    run: (item: Item) => void,
  ): void =>
    void graph.stage<null>(`check ${name}`).run(items, (item) => {
      readSettings();
      run(item);
      return null;
    });
  const aliases = [...symbols.kinds.type.positions.values()].flatMap((position) => declarations.type[position] ?? []);
  const withoutCode: Record<PlainKind, () => void> = {
    type: () => checkEach('aliases', aliases, ({ node }) => types.checkAlias(node)),
    entity: () => checkEach('entities', model.groupItems, (group) => model.check(group)),
    upload: () => checkEach('uploads', declarations.upload, ({ node }) => checkUpload(node, reporter)),
  };
  for (const checkKind of Object.values(withoutCode)) checkKind();
  const writtenRoutes = memo.map('written routes', declarations.page, ({ heading }) => heading.route);
  const { positions } = symbols.kinds.page;
  const routes = memo.once('routes', [positions, writtenRoutes], () =>
    checkRoutes(
      [...positions.values()].flatMap((position) => declarations.page[position] ?? []),
      reporter,
    ),
  );
  checkDesignSystem(program.designSystem, reporter);
  const code = new CodeUnits(visible, graph, reporter, readSettings);

  let ast: UnifiedAst | undefined;
  return {
    ...visible,
    ...program,
    model,
    code,
    routes,
    get ast() {
      return (ast ??= astOf(program));
    },
  };
}
