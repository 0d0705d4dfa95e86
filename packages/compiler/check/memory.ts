import type { Checked, Declaration } from './declaration.ts';
import type { Facts } from './program.ts';

/** What the checks and the generators keep between the builds of a watcher. Work that reports something is never kept. */
export interface Memory {
  readonly facts: Facts;
  /** Gives what `make` gave last time, if each of the inputs is the same. */
  once<Value>(topic: string, inputs: readonly unknown[], make: () => Value): Value;
  /** The same, for each key. */
  each<Value>(topic: string, key: object, inputs: readonly unknown[], make: () => Value): Value;
  /** Gives a map in which each look-up makes the declaration at hand depend on the name. */
  index<Value>(
    topic: string,
    map: ReadonlyMap<string, Value>,
    isSame?: (before: Value, now: Value) => boolean,
  ): ReadonlyMap<string, Value>;
  /** Call it after every `index`. It gives those that have to be checked, and has forgotten their facts. */
  outdated(declarations: Declaration[]): Declaration[];
  checked(declaration: Declaration, check: () => Checked): Checked;
  /** Gives what was generated from the key, which is a declaration or one of its actions, unless that may differ now. */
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
    index: (_topic, map) => map,
    outdated: (declarations) => declarations,
    checked: (_declaration, check) => check(),
    generated: (_declaration, _key, make) => make(),
  };
}
