import { Dependencies, type Dependency } from './dependencies.ts';
import { areSame, formerIndex } from './lists.ts';
import { decodeUnits, encodeUnits, type Encoding } from './stored-stage.ts';
import type { Trace, Tracker } from './tracker.ts';

/** What a unit works on. Items with one key are equal, as far as the stage can tell without reading an input. */
export interface Item {
  readonly key: string;
}

/** The result of one piece of work. Its own key is new each time that the work is done, so it is a later stage's item. */
export interface Unit<Value> extends Item {
  readonly value: Value;
}

interface KeptUnit<Value> {
  key: string;
  value: Value;
  itemKey: string;
  reads: Dependency[];
  effects: unknown[] | undefined;
  isKept: boolean;
  /** True while its value is as JSON gave it back. */
  isAsStored: boolean;
  isInSnapshot: boolean;
  /** The last pass over the stage that used it. */
  pass: number;
}

interface StoredSegments {
  snapshot: Buffer | undefined;
  journal: Buffer | undefined;
  encoding: Encoding;
}

/** A unit of an earlier build, and what has changed of all that it read. */
export interface EarlierUnit<Value> extends Unit<Value> {
  changed: { input: string; key: string }[];
}

/**
 * The units of one kind of work, such as checking a declaration. A unit is reused for an item with the same key, as long
 * as each input gives the answers that the unit got. So a unit is valid or not by itself, whichever build made it.
 */
export class Stage<Value> {
  /** How many units the last pass had to run. */
  runCount = 0;
  /** Whether it has a unit that is not stored. */
  hasNewUnits = false;
  private readonly tracker: Tracker;
  private readonly nextKey: () => string;
  private readonly dependencies = new Dependencies();
  private readonly units = new Map<string, KeptUnit<Value>>();
  /** It is decoded only if the stage is used. */
  private readonly stored: StoredSegments;
  private isDecoded = false;
  private last: { items: readonly Item[]; units: KeptUnit<Value>[] } = { items: [], units: [] };
  private pass = 0;
  private runNumber = 0;

  constructor(tracker: Tracker, nextKey: () => string, stored: StoredSegments) {
    this.tracker = tracker;
    this.nextKey = nextKey;
    this.stored = stored;
  }

  /**
   * Gives a unit for each item, and forgets all others. It is the same array as last time if the units are the same.
   * `revive` makes a stored value whole again, where JSON has left something out.
   */
  run<Given extends Item>(
    items: readonly Given[],
    compute: (item: Given, index: number) => Value,
    revive?: (stored: Value, item: Given, index: number) => Value,
  ): readonly Unit<Value>[] {
    this.dropStale();
    const { last } = this;
    const pass = ++this.pass;
    const units: KeptUnit<Value>[] = [];
    let keptCount = 0;
    this.runCount = 0;
    items.forEach((item, index) => {
      const former = formerIndex(last.items, items, index);
      const aligned = former < 0 ? undefined : last.units[former];
      let unit = aligned?.isKept ? aligned : this.units.get(item.key);
      if (unit && unit.pass !== pass) {
        if (unit.isAsStored && revive) unit.value = revive(unit.value, item, index);
        unit.isAsStored = false;
        if (unit.effects) for (const effect of unit.effects) this.tracker.replay(effect);
      } else {
        // An item that comes twice is run twice, because the effects of the second may point elsewhere.
        unit = this.execute(item, () => compute(item, index), unit === undefined);
      }
      unit.pass = pass;
      if (unit.isKept) keptCount++;
      units.push(unit);
    });
    if (keptCount < this.units.size) for (const unit of this.units.values()) if (unit.pass !== pass) this.drop(unit);
    this.last = { items, units: areSame(last.units, units) ? last.units : units };
    return this.last.units;
  }

  /** The items that `run` would compute, for work that has to be awaited or is done in bulk. */
  outdated<Given extends Item>(items: readonly Given[]): Given[] {
    this.dropStale();
    const { last } = this;
    return items.filter((item, index) => {
      const former = formerIndex(last.items, items, index);
      return !(former >= 0 && last.units[former]?.isKept) && !this.units.has(item.key);
    });
  }

  /** For a stage of one unit, which the caller replays by itself. */
  earlier({ key: itemKey }: Item): EarlierUnit<Value> | undefined {
    this.decode();
    const unit = this.units.get(itemKey);
    if (!unit) return undefined;
    const changed = unit.reads.filter(({ input, key, answer }) => this.tracker.input(input)?.answer(key) !== answer);
    return { key: unit.key, value: unit.value, changed };
  }

  /** Makes this the stage's only unit. */
  replace(item: Item, compute: () => Value): void {
    this.clear();
    this.execute(item, compute, true);
  }

  clear(): void {
    this.decode();
    for (const unit of this.units.values()) this.drop(unit);
  }

  get isEmpty(): boolean {
    return this.units.size === 0 && (this.isDecoded || !(this.stored.snapshot ?? this.stored.journal));
  }

  /** The units that the snapshot lacks. */
  encodeJournal(): Buffer {
    const recent = [...this.units.values()].filter(({ isInSnapshot }) => !isInSnapshot);
    return encodeUnits(recent, this.stored.encoding);
  }

  encodeSnapshot(): Buffer {
    const { snapshot, journal, encoding } = this.stored;
    if (snapshot && !journal && !this.isDecoded) return snapshot;
    this.decode();
    return encodeUnits(this.units.values(), encoding);
  }

  private decode(): void {
    if (this.isDecoded) return;
    const { snapshot, journal } = this.stored;
    this.isDecoded = true;
    if (snapshot) this.addStored(snapshot, true);
    if (journal) this.addStored(journal, false);
  }

  private addStored(bytes: Buffer, isInSnapshot: boolean): void {
    const stage = decodeUnits<Value>(bytes, this.stored.encoding);
    const all = stage.dependencies.map((one) => this.dependencies.restore(one[0], one[1], one[2] ?? undefined));
    const replaced: KeptUnit<Value>[] = [];
    for (const { 0: itemKey, 1: key, 2: value, 3: numbers, 4: effects } of stage.units) {
      const reads = numbers.map((number) => all[number] as Dependency);
      for (const dependency of reads) dependency.readers++;
      const older = isInSnapshot ? undefined : this.units.get(itemKey);
      if (older) replaced.push(older);
      this.units.set(itemKey, {
        key,
        value,
        itemKey,
        reads,
        effects,
        isKept: true,
        isAsStored: true,
        isInSnapshot,
        pass: 0,
      });
    }
    for (const { reads } of replaced) for (const dependency of reads) this.dependencies.release(dependency);
    if (this.dependencies.takeOverruled()) this.dropReadersOfStale();
  }

  private dropStale(): void {
    this.decode();
    if (this.dependencies.markStale(this.tracker)) this.dropReadersOfStale();
  }

  private dropReadersOfStale(): void {
    for (const unit of this.units.values()) if (unit.reads.some(({ isStale }) => isStale)) this.drop(unit);
  }

  private execute(item: Item, compute: () => Value, mayKeep: boolean): KeptUnit<Value> {
    const run = ++this.runNumber;
    const reads: Dependency[] = [];
    const trace: Trace = {
      read: (input, key) => {
        const dependency = this.dependencies.on(input, key);
        if (dependency.lastRun === run) return;
        dependency.lastRun = run;
        dependency.readers++;
        reads.push(dependency);
      },
      effects: undefined,
      isKeepable: mayKeep,
    };
    const value = this.tracker.within(trace, compute);
    const { effects, isKeepable: isKept } = trace;
    const unit = {
      key: this.nextKey(),
      value,
      itemKey: item.key,
      reads,
      effects,
      isKept,
      isAsStored: false,
      isInSnapshot: false,
      pass: 0,
    };
    this.runCount++;
    if (isKept) {
      this.units.set(item.key, unit);
      this.hasNewUnits = true;
    } else for (const dependency of reads) this.dependencies.release(dependency);
    return unit;
  }

  private drop(unit: KeptUnit<Value>): void {
    unit.isKept = false;
    this.units.delete(unit.itemKey);
    for (const dependency of unit.reads) this.dependencies.release(dependency);
  }
}
