import { actionsOf, type Checked, type Declaration } from '../check/declaration.ts';
import { emptyFacts, type Memory } from '../check/memory.ts';
import type { Facts } from '../check/program.ts';
import type { Reporter } from '../diagnostics/reporter.ts';

/** What is known of one declaration. It holds until a name that it has looked up stands for something else. */
interface Unit {
  /** Undefined until it is checked. */
  checked: Checked | undefined;
  hadRemarks: boolean;
  /** Each is a topic and a name, whether or not that was found. */
  lookUps: Set<string>;
  /** Where its facts are, to take them back. */
  stores: { delete(key: unknown): unknown }[];
  keys: unknown[];
  generated: Map<object, unknown>;
  /** Which of its calls waited when that was generated. */
  waiting: string;
  /** The last check that had it in the program. */
  round: number;
}

interface Kept {
  inputs: readonly unknown[];
  value: unknown;
}

interface Current {
  unit: Unit | undefined;
}

class FactMap<Key, Value> extends Map<Key, Value> {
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

class FactSet<Key> extends Set<Key> {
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

class WatchedIndex<Value> extends Map<string, Value> {
  readonly original: ReadonlyMap<string, Value>;
  private readonly topic: string;
  private readonly current: Current;

  constructor(topic: string, original: ReadonlyMap<string, Value>, current: Current) {
    super(original);
    this.topic = topic;
    this.original = original;
    this.current = current;
  }

  override get(name: string): Value | undefined {
    this.current.unit?.lookUps.add(`${this.topic} ${name}`);
    return super.get(name);
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}

export function areSame(before: readonly unknown[], now: readonly unknown[]): boolean {
  if (before.length !== now.length) return false;
  for (let index = 0; index < now.length; index++) if (before[index] !== now[index]) return false;
  return true;
}

function overlap(one: ReadonlySet<string>, other: ReadonlySet<string>): boolean {
  if (one.size > other.size) return overlap(other, one);
  for (const name of one) if (other.has(name)) return true;
  return false;
}

function describeWaiting(checked: Checked | undefined): string {
  let text = '';
  for (const { calls } of checked?.callers ?? []) for (const { routine } of calls) text += routine.waits ? 'w' : '-';
  return text;
}

export class LiveMemory implements Memory {
  readonly facts: Facts;
  /** That of the build in progress. */
  reporter: Reporter;
  /** How many declarations the last check had to look at. */
  checkedCount = 0;
  private readonly current: Current = { unit: undefined };
  private readonly units = new Map<Declaration, Unit>();
  private readonly topics = new Map<string, WeakMap<object, Kept>>();
  private readonly indexes = new Map<string, WatchedIndex<unknown>>();
  private readonly changedNames = new Set<string>();
  private round = 0;

  constructor(reporter: Reporter) {
    this.reporter = reporter;
    this.facts = emptyFacts(
      () => new FactMap(this.current),
      () => new FactSet(this.current),
    );
  }

  once<Value>(topic: string, inputs: readonly unknown[], make: () => Value): Value {
    return this.each(topic, this, inputs, make);
  }

  each<Value>(topic: string, key: object, inputs: readonly unknown[], make: () => Value): Value {
    let byKey = this.topics.get(topic);
    if (!byKey) this.topics.set(topic, (byKey = new WeakMap()));
    const kept = byKey.get(key);
    if (kept && areSame(kept.inputs, inputs)) return kept.value as Value;
    const { remarks } = this.reporter;
    const value = make();
    if (this.reporter.remarks === remarks) byKey.set(key, { inputs, value });
    return value;
  }

  index<Value>(
    topic: string,
    map: ReadonlyMap<string, Value>,
    isSame: (before: Value, now: Value) => boolean = Object.is,
  ): ReadonlyMap<string, Value> {
    const last = this.indexes.get(topic) as WatchedIndex<Value> | undefined;
    if (last?.original === map) return last;
    const before = last?.original ?? new Map<string, Value>();
    let staying = 0;
    map.forEach((now, name) => {
      const value = before.get(name);
      if (value !== undefined) staying++;
      if (value === undefined || !isSame(value, now)) this.changedNames.add(`${topic} ${name}`);
    });
    if (staying < before.size)
      for (const name of before.keys()) if (!map.has(name)) this.changedNames.add(`${topic} ${name}`);
    const index = new WatchedIndex(topic, map, this.current);
    this.indexes.set(topic, index);
    return index;
  }

  outdated(declarations: Declaration[]): Declaration[] {
    const { units, changedNames } = this;
    const round = ++this.round;
    const outdated = declarations.filter((declaration) => {
      const unit = units.get(declaration);
      if (unit && !unit.hadRemarks && !overlap(changedNames, unit.lookUps)) {
        unit.round = round;
        return false;
      }
      if (unit) this.takeBack(unit);
      const empty = { stores: [], keys: [], lookUps: new Set<string>(), generated: new Map() };
      units.set(declaration, { checked: undefined, hadRemarks: true, waiting: '', round, ...empty });
      return true;
    });
    changedNames.clear();
    if (units.size > declarations.length) {
      units.forEach((unit, declaration) => {
        if (unit.round === round) return;
        this.takeBack(unit);
        for (const action of actionsOf(declaration)) this.facts.routines.delete(action);
        units.delete(declaration);
      });
    }
    this.checkedCount = outdated.length;
    return outdated;
  }

  checked(declaration: Declaration, check: () => Checked): Checked {
    const unit = this.units.get(declaration);
    if (!unit) return check();
    if (unit.checked) return unit.checked;
    const { remarks } = this.reporter;
    unit.checked = this.within(unit, check);
    unit.hadRemarks = this.reporter.remarks !== remarks;
    return unit.checked;
  }

  generated<Value>(declaration: Declaration, key: object, make: () => Value): Value {
    const unit = this.units.get(declaration);
    if (!unit) return make();
    // An action elsewhere may have begun to wait, which changes how a call of it is printed.
    const waiting = describeWaiting(unit.checked);
    if (waiting !== unit.waiting) unit.generated.clear();
    unit.waiting = waiting;
    let value = unit.generated.get(key) as Value | undefined;
    if (value === undefined) unit.generated.set(key, (value = this.within(unit, make)));
    return value;
  }

  private within<Value>(unit: Unit, work: () => Value): Value {
    this.current.unit = unit;
    try {
      return work();
    } finally {
      this.current.unit = undefined;
    }
  }

  private takeBack({ stores, keys }: Unit): void {
    stores.forEach((store, index) => store.delete(keys[index]));
  }
}
