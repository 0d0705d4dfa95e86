import { isDeepStrictEqual } from 'node:util';
import { fingerprintOf, type Fingerprint } from './fingerprint.ts';
import { areSame, formerIndex } from './lists.ts';
import type { Tracker } from './tracker.ts';

interface Memoized {
  args: readonly unknown[];
  value: unknown;
}

interface MappedList {
  items: readonly unknown[];
  values: readonly unknown[];
}

/** For a list that has kept its length, as after most edits. It copies the values only if one of them differs. */
function withReplaced<Item>(
  last: MappedList,
  items: readonly Item[],
  make: (item: Item, index: number) => unknown,
): readonly unknown[] {
  let copy: unknown[] | undefined;
  for (let index = 0; index < items.length; index++) {
    if (items[index] === last.items[index]) continue;
    const value = make(items[index] as Item, index);
    if (value !== last.values[index]) (copy ??= last.values.slice())[index] = value;
  }
  return copy ?? last.values;
}

/**
 * Indexes and lists that are quick to make, but not quick enough for each keystroke. They live in memory only, and are
 * told apart by the identity of their arguments. `make` must read nothing else. If it emits an effect, nothing is kept.
 */
export class Memo {
  private readonly tracker: Tracker;
  private readonly values = new Map<string, Memoized>();
  private readonly valuesByOwner = new Map<string, WeakMap<object, Memoized>>();
  private readonly lists = new Map<string, MappedList>();
  private readonly fingerprints = new WeakMap<object, Fingerprint>();

  constructor(tracker: Tracker) {
    this.tracker = tracker;
  }

  /** Gives what `make` gave last time, if each of the arguments is the same. */
  once<Value>(topic: string, args: readonly unknown[], make: () => Value): Value {
    return this.lookUp(this.values, topic, args, make);
  }

  /** As `once`, with one value for each owner, for as long as the owner lives. */
  each<Value>(topic: string, owner: object, args: readonly unknown[], make: () => Value): Value {
    let byOwner = this.valuesByOwner.get(topic);
    if (!byOwner) this.valuesByOwner.set(topic, (byOwner = new WeakMap<object, Memoized>()));
    return this.lookUp(byOwner, owner, args, make);
  }

  /** Like `items.map(make)`, where `make` is called only for new items. It is the same array if the items are. */
  map<Item, Value>(topic: string, items: readonly Item[], make: (item: Item) => Value): readonly Value[] {
    return this.mapNew(topic, items, make);
  }

  /** As `map`, for plain data. It is also the same array if the new values are equal to those that they replace. */
  select<Item, Value>(topic: string, items: readonly Item[], make: (item: Item) => Value): readonly Value[] {
    const before = (this.lists.get(topic)?.values ?? []) as readonly Value[];
    return this.mapNew(topic, items, (item, index) => {
      const value = make(item);
      return index < before.length && isDeepStrictEqual(before[index], value) ? (before[index] as Value) : value;
    });
  }

  /** As `select`, without the values that are undefined. */
  pick<Item, Value>(topic: string, items: readonly Item[], make: (item: Item) => Value | undefined): readonly Value[] {
    const values = this.select(topic, items, make);
    return this.once(`${topic}, picked`, [values], () => values.filter((value) => value !== undefined));
  }

  /** Worked out once for each object, which must not change afterwards. */
  fingerprint(value: unknown): Fingerprint {
    if (typeof value !== 'object' || value === null) return fingerprintOf(value);
    let fingerprint = this.fingerprints.get(value);
    if (!fingerprint) this.fingerprints.set(value, (fingerprint = fingerprintOf(value)));
    return fingerprint;
  }

  private mapNew<Item, Value>(
    topic: string,
    items: readonly Item[],
    make: (item: Item, index: number) => Value,
  ): readonly Value[] {
    const last = this.lists.get(topic);
    if (last?.items === items) return last.values as Value[];
    let values: readonly unknown[];
    if (last?.items.length === items.length) values = withReplaced(last, items, make);
    else
      values = items.map((item, index) => {
        const former = last ? formerIndex(last.items, items, index) : -1;
        return former < 0 ? make(item, index) : last?.values[former];
      });
    this.lists.set(topic, { items, values });
    return values as Value[];
  }

  private lookUp<Key, Value>(
    table: { get(key: Key): Memoized | undefined; set(key: Key, value: Memoized): unknown },
    key: Key,
    args: readonly unknown[],
    make: () => Value,
  ): Value {
    const known = table.get(key);
    if (known && areSame(known.args, args)) return known.value as Value;
    const { disturbances } = this.tracker;
    const value = make();
    if (this.tracker.disturbances === disturbances) table.set(key, { args, value });
    return value;
  }
}
