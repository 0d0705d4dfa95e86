import type { Checked, Declaration } from './declaration.ts';
import type { Facts } from './program.ts';

/** The indexes through which a declaration sees all that is outside it. */
export type IndexName =
  | ('entity' | 'table' | 'type' | 'page' | 'component' | 'store' | 'workflow' | 'upload')
  | ('action' | 'action owner' | 'step' | 'asset');

/** What the checks and the generators keep between the builds of a watcher. Work that reports something is never kept. */
export interface Memory {
  readonly facts: Facts;
  /** Gives what `make` gave last time, if each of the inputs is the same. */
  once<Value>(topic: string, inputs: readonly unknown[], make: () => Value): Value;
  /** The same, for each key. */
  each<Value>(topic: string, key: object, inputs: readonly unknown[], make: () => Value): Value;
  /** Like `map`, for a `make` that reads only its item. It is the same array as last time if the values are the same. */
  list<Item extends object, Value>(
    topic: string,
    items: readonly Item[],
    make: (item: Item) => Value,
  ): readonly Value[];
  /** Gives a map in which each look-up makes the declaration at hand depend on the name. It is new if an entry is. */
  index<Value>(
    topic: IndexName,
    map: ReadonlyMap<string, Value>,
    isSame?: (before: Value, now: Value) => boolean,
  ): ReadonlyMap<string, Value>;
  /** An `index` of what `make` gives, which is not called again while the names stay the same. */
  byName<Node extends { name: string }>(
    topic: IndexName,
    nodes: Node[],
    make: () => Map<string, Node>,
  ): ReadonlyMap<string, Node>;
  /** Call it after every `index`. Each declaration that has to be checked is prepared before the first one is. */
  checkAll(
    declarations: Declaration[],
    prepare: (declaration: Declaration) => void,
    check: (declaration: Declaration) => Checked,
  ): Checked[];
  /** Gives what was generated from a declaration or one of its actions, until it is checked again or waits elsewhere. */
  generated<Value>(declaration: Declaration, key: object, make: () => Value): Value;
}

export function emptyFacts(
  map: <Key, Value>() => Map<Key, Value> = () => new Map(),
  set: <Key>() => Set<Key> = () => new Set(),
): Facts {
  return {
    owners: map(),
    bindings: map(),
    routines: map(),
    callees: map(),
    databaseCalls: map(),
    stepActions: map(),
    boundTypes: map(),
    commands: map(),
    textualValues: map(),
    lenientReads: set(),
    bareTexts: map(),
  };
}

/** For a single build. */
export function noMemory(): Memory {
  return {
    facts: emptyFacts(),
    once: (_topic, _inputs, make) => make(),
    each: (_topic, _key, _inputs, make) => make(),
    list: (_topic, items, make) => items.map((item) => make(item)),
    index: (_topic, map) => map,
    byName: (_topic, _nodes, make) => make(),
    checkAll(declarations, prepare, check) {
      for (const declaration of declarations) prepare(declaration);
      return declarations.map((declaration) => check(declaration));
    },
    generated: (_declaration, _key, make) => make(),
  };
}

/** A `list` without the values that are undefined. */
export function pick<Item extends object, Value>(
  memory: Memory,
  topic: string,
  items: readonly Item[],
  make: (item: Item) => Value | undefined,
): Value[] {
  const values = memory.list(topic, items, make);
  return memory.once(`${topic}, picked`, [values], () => values.filter((value) => value !== undefined));
}
