import type { Tracker } from '../engine/index.ts';

interface Description<Entry, Value> {
  /** The name of the input that a look-up reads. */
  name: string;
  entries: ReadonlyMap<string, Entry>;
  /** Changes whenever the value does. */
  keyOf: (entry: Entry) => string;
  valueOf: (entry: Entry) => Value;
  /** The same object for as long as all keys are the same. */
  version?: object;
}

/** A map by name, in which each look-up makes the running unit depend on that name, found or not. Values are made on demand. */
export class LookupTable<Entry, Value> implements ReadonlyMap<string, Value> {
  private readonly tracker: Tracker;
  private readonly description: Description<Entry, Value>;
  private readonly readValue: (name: string) => void;
  private readonly readPresence: (name: string) => void;

  constructor(tracker: Tracker, description: Description<Entry, Value>) {
    const { name, entries, keyOf, version } = description;
    const answer = (wanted: string): string | undefined => {
      const entry = entries.get(wanted);
      return entry === undefined ? undefined : keyOf(entry);
    };
    this.tracker = tracker;
    this.description = description;
    this.readValue = tracker.provide(name, answer, version);
    this.readPresence = tracker.provide(`${name} name`, (wanted) => (entries.has(wanted) ? '' : undefined), entries);
  }

  get(name: string): Value | undefined {
    this.readValue(name);
    const entry = this.description.entries.get(name);
    return entry === undefined ? undefined : this.description.valueOf(entry);
  }

  has(name: string): boolean {
    this.readPresence(name);
    return this.description.entries.has(name);
  }

  get size(): number {
    return this.description.entries.size;
  }

  /** The checks go through all names only for a suggestion, so such a unit is simply run again. */
  keys(): MapIterator<string> {
    this.tracker.doNotKeep();
    return this.description.entries.keys();
  }

  values(): MapIterator<Value> {
    return this.whole().values();
  }

  entries(): MapIterator<[string, Value]> {
    return this.whole().entries();
  }

  forEach(visit: (value: Value, name: string, map: ReadonlyMap<string, Value>) => void): void {
    this.whole().forEach(visit);
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }

  private whole(): Map<string, Value> {
    const { entries, valueOf } = this.description;
    this.tracker.doNotKeep();
    return new Map(Array.from(entries, ([name, entry]) => [name, valueOf(entry)]));
  }
}
