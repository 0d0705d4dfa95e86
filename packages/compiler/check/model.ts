import type { Entity } from '../ast/index.ts';
import { Reporter } from '../diagnostics/index.ts';
import type { Graph, Item } from '../engine/index.ts';
import type { Model, Table, TableGroup } from '../model/index.ts';
import type { Declaration } from '../program/index.ts';
import { checkGroup } from './entities.ts';
import { LookupTable } from './lookup-table.ts';
import { findGroups, type EntityGroup } from './related-entities.ts';
import type { Symbols } from './symbols.ts';
import type { Types } from './types.ts';

/** Entities that relations join. They are checked together. */
export interface GroupItem extends Item {
  members: EntityGroup;
  tables: TableItem[];
  /** What the check made of it, which a watcher can use again. */
  checked?: TableGroup;
}

/** A table follows from its entity, the entities that relations join to that, and the type aliases. */
export interface TableItem extends Item {
  name: string;
  group: GroupItem;
  /** Among the tables of its group. */
  index: number;
}

interface ModelContext {
  symbols: Symbols;
  entities: ReadonlyMap<string, Entity>;
  types: Types;
  graph: Graph;
  reporter: Reporter;
}

function describeGroup(members: EntityGroup, symbols: Symbols, aliasKey: string): GroupItem {
  const { keys } = symbols.kinds.entity;
  const keyOf = (positions: number[]): string => aliasKey + positions.map((position) => keys[position]).join('');
  const group: GroupItem = { key: keyOf(members.map(({ position }) => position)), members, tables: [] };
  group.tables = members.map(({ name, related }, index) => ({ key: `${name} ${keyOf(related)}`, name, group, index }));
  return group;
}

/** The program's tables. Each is worked out when it is first needed, since the graph keeps only what was made from it. */
export class CheckedModel implements Model {
  readonly tables: ReadonlyMap<string, Table>;
  /** Changes whenever a table does. */
  readonly key: string;
  readonly groupItems: readonly GroupItem[];
  /** In the order of declaration. */
  readonly tableItems: readonly TableItem[];
  private readonly around: ModelContext;
  private readonly current = new Map<GroupItem, TableGroup>();

  constructor(around: ModelContext) {
    const { symbols, graph } = around;
    const { memo } = graph;
    const { keys, positions } = symbols.kinds.entity;
    const aliasKeys = symbols.kinds.type.keys;
    const aliasKey = aliasKeys.length > 0 ? memo.fingerprint(aliasKeys) : '';
    const targets = memo.select('targets', symbols.declarations.entity, ({ heading }) => heading.targets ?? []);
    const groups = memo.once('groups', [positions, targets], () => findGroups(positions, targets));
    this.around = around;
    this.key = aliasKey + memo.fingerprint(keys);
    this.groupItems = memo.once('group items', [groups, keys, aliasKey], () =>
      groups.map((members) =>
        memo.each('group item', members, [aliasKey, ...members.map(({ position }) => keys[position])], () =>
          describeGroup(members, symbols, aliasKey),
        ),
      ),
    );
    const byPosition = memo.once('tables by position', [this.groupItems], () => {
      const items = keys.map((): TableItem | undefined => undefined);
      for (const { members, tables } of this.groupItems)
        members.forEach(({ position }, index) => (items[position] = tables[index]));
      return items;
    });
    this.tableItems = memo.once('table items', [byPosition], () => byPosition.filter((item) => item !== undefined));
    this.tables = new LookupTable(graph.tracker, {
      name: 'table',
      entries: positions,
      version: byPosition,
      keyOf: (position) => byPosition[position]?.key ?? '',
      valueOf: (position) => this.tableOf(byPosition[position] as TableItem),
    });
  }

  get groups(): TableGroup[] {
    return this.groupItems.map((item) => this.groupOf(item));
  }

  /** Reports what is wrong with a group, and so has to run in the group's own unit. */
  check(item: GroupItem, reporter = this.around.reporter): TableGroup {
    const { entities, types } = this.around;
    item.checked = checkGroup(this.nodesOf(item), entities, types.reportingTo(reporter), reporter);
    this.current.set(item, item.checked);
    return item.checked;
  }

  tableOf({ group, index }: TableItem): Table {
    return this.groupOf(group).tables[index] as Table;
  }

  groupOf(item: GroupItem): TableGroup {
    const known = this.current.get(item);
    if (known) return known;
    const { graph, reporter } = this.around;
    const { checked } = item;
    // The same text may have been given new nodes, and only those have the right places.
    if (checked && this.nodesOf(item).every((node, index) => checked.tables[index]?.entity === node)) {
      this.current.set(item, checked);
      return checked;
    }
    return graph.tracker.within(undefined, () => this.check(item, Reporter.silent(reporter.projectLoc)));
  }

  private nodesOf({ members }: GroupItem): Entity[] {
    const list = this.around.symbols.declarations.entity;
    return members.map(({ position }) => (list[position] as Declaration<'entity'>).node);
  }
}
