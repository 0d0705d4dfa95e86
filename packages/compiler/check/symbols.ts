import {
  KINDS,
  forEachKind,
  type Action,
  type DeclarationKind,
  type DeclarationNodes,
  type Page,
  type Store,
  type View,
} from '../ast/index.ts';
import { indexByName, type Reporter } from '../diagnostics/index.ts';
import type { Graph } from '../engine/index.ts';
import type { Declaration, DeclarationLists } from '../program/index.ts';
import { checkFileNames } from './declared-names.ts';
import { LookupTable } from './lookup-table.ts';

/** The declarations of one kind. Each list is the same object as in the last build if its items are equal. */
export interface KindIndex {
  keys: readonly string[];
  /** Where in the kind's list each name is first declared. */
  positions: ReadonlyMap<string, number>;
}

function indexKind(
  kind: DeclarationKind,
  list: readonly Declaration[],
  { memo }: Graph,
  reporter: Reporter,
): KindIndex {
  const names = memo.map(`${kind} names`, list, ({ name }) => name);
  const positions = memo.once(`${kind} positions`, [names], () => {
    const firsts = indexByName(list, kind, reporter, 'duplicate-declaration');
    if (KINDS[kind].namesFile) checkFileNames(firsts.values(), kind, reporter);
    const byName = new Map<string, number>();
    list.forEach((one, position) => firsts.get(one.name) === one && byName.set(one.name, position));
    return byName;
  });
  return { keys: memo.map(`${kind} keys`, list, ({ key }) => key), positions };
}

/** Checks the names of all declarations, and finds each declaration by its name. */
export class Symbols {
  readonly declarations: DeclarationLists;
  readonly kinds: Record<DeclarationKind, KindIndex>;
  /** The page, component or store of each action that is not at the top level, once that has been looked up or checked. */
  readonly owners = new Map<Action, View | Store>();
  private readonly graph: Graph;

  constructor(declarations: DeclarationLists, graph: Graph, reporter: Reporter) {
    this.declarations = declarations;
    this.graph = graph;
    this.kinds = forEachKind((kind) => indexKind(kind, declarations[kind], graph, reporter));
  }

  table<Kind extends DeclarationKind>(
    kind: Kind,
    onFound?: (node: DeclarationNodes[Kind]) => void,
  ): ReadonlyMap<string, DeclarationNodes[Kind]> {
    const { keys, positions } = this.kinds[kind];
    const list = this.declarations[kind] as readonly Declaration<Kind>[];
    return new LookupTable(this.graph.tracker, {
      name: kind,
      entries: positions,
      version: keys,
      keyOf: (position) => keys[position] ?? '',
      valueOf(position) {
        const { node } = list[position] as Declaration<Kind>;
        onFound?.(node);
        return node;
      },
    });
  }

  noteOwner = (owner: View | Store): void => {
    const [first] = owner.actions;
    if (first && !this.owners.has(first)) for (const action of owner.actions) this.owners.set(action, owner);
  };

  /** For the name of an action, the names of the pages and stores that have one. */
  actionOwners(): ReadonlyMap<string, string[]> {
    const { memo, tracker } = this.graph;
    const actionsIn = (kind: (Page | Store)['type']): readonly (readonly [string, string[]])[] =>
      memo.pick<Declaration, [string, string[]]>(
        `${kind} actions`,
        this.declarations[kind],
        ({ name, heading }) => heading.actions && [name, heading.actions],
      );
    const lists = [actionsIn('page'), actionsIn('store')];
    const entries = memo.once('action owners', lists, () => {
      const byAction = new Map<string, Set<string>>();
      for (const [owner, actions] of lists.flat())
        for (const name of actions) byAction.set(name, (byAction.get(name) ?? new Set<string>()).add(owner));
      return byAction;
    });
    return new LookupTable(tracker, {
      name: 'action owner',
      entries,
      version: entries,
      keyOf: (names) => [...names].join(),
      valueOf: (names) => [...names],
    });
  }
}
