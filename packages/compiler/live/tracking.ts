// Collections that note which declaration has written or read each entry.
import type { Checked, Declaration } from '../check/declaration.ts';
import { NotingMap } from '../check/noting-map.ts';

/** What is known of one declaration. It holds until a name that it has looked up stands for something else. */
export interface Unit {
  declaration: Declaration;
  /** Undefined until it is checked. */
  checked: Checked | undefined;
  /** Where its facts and look-ups are noted, to take them back. */
  stores: { delete(key: unknown): unknown }[];
  keys: unknown[];
}

/** The declaration that is being checked or generated. */
export interface Current {
  unit: Unit | undefined;
}

export class FactMap<Key, Value> extends Map<Key, Value> {
  private readonly current: Current;

  constructor(current: Current) {
    super();
    this.current = current;
  }

  override set(key: Key, value: Value): this {
    this.current.unit?.stores.push(this);
    this.current.unit?.keys.push(key);
    return super.set(key, value);
  }
}

export class FactSet<Key> extends Set<Key> {
  private readonly current: Current;

  constructor(current: Current) {
    super();
    this.current = current;
  }

  override add(key: Key): this {
    this.current.unit?.stores.push(this);
    this.current.unit?.keys.push(key);
    return super.add(key);
  }
}

/** The declarations that have looked up each name, whether or not they found it. */
export class Readers {
  private readonly byName = new Map<string, Set<Unit>>();

  add(name: string, unit: Unit): void {
    const units = this.byName.get(name) ?? new Set();
    if (units.has(unit)) return;
    this.byName.set(name, units.add(unit));
    unit.stores.push(this);
    unit.keys.push([name, unit]);
  }

  delete([name, unit]: [string, Unit]): void {
    const units = this.byName.get(name);
    if (units?.delete(unit) && units.size === 0) this.byName.delete(name);
  }

  of(name: string): Iterable<Unit> {
    return this.byName.get(name) ?? [];
  }
}

export class WatchedIndex<Value> extends NotingMap<Value> {
  readonly readers: Readers;

  constructor(map: ReadonlyMap<string, Value>, readers: Readers, current: Current) {
    super(map, (name) => current.unit && readers.add(name, current.unit));
    this.readers = readers;
  }
}
