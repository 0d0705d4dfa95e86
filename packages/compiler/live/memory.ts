import { actionsOf, type Checked, type Declaration } from '../check/declaration.ts';
import { emptyFacts, type Memory } from '../check/memory.ts';
import type { Facts } from '../check/program.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { FactMap, FactSet, Readers, WatchedIndex, type Current, type Unit } from './tracking.ts';

interface Kept {
  inputs: readonly unknown[];
  value: unknown;
}

export function areSame(before: readonly unknown[], now: readonly unknown[]): boolean {
  if (before.length !== now.length) return false;
  for (let index = 0; index < now.length; index++) if (before[index] !== now[index]) return false;
  return true;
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
    if (last?.map === map) return last;
    const before = last?.map ?? new Map<string, Value>();
    const readers = last?.readers ?? new Readers();
    let staying = 0;
    map.forEach((now, name) => {
      const value = before.get(name);
      if (value !== undefined) staying++;
      if (value === undefined || !isSame(value, now)) readers.outdate(name);
    });
    if (staying < before.size) for (const name of before.keys()) if (!map.has(name)) readers.outdate(name);
    const index = new WatchedIndex(map, readers, this.current);
    this.indexes.set(topic, index);
    return index;
  }

  outdated(declarations: Declaration[]): Declaration[] {
    const { units } = this;
    const round = ++this.round;
    const outdated = declarations.filter((declaration) => {
      const unit = units.get(declaration);
      if (unit && !unit.isOutdated) {
        unit.round = round;
        return false;
      }
      if (unit) this.takeBack(unit);
      const empty = { stores: [], keys: [], generated: undefined, ofActions: undefined };
      units.set(declaration, { checked: undefined, isOutdated: true, waiting: '', round, ...empty });
      return true;
    });
    if (units.size > declarations.length) {
      units.forEach((unit, declaration) => {
        if (unit.round === round) return;
        this.takeBack(unit);
        for (const action of actionsOf(declaration)) {
          this.facts.routines.delete(action);
          this.facts.owners.delete(action);
        }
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
    unit.isOutdated = this.reporter.remarks !== remarks;
    unit.waiting = describeWaiting(unit.checked);
    return unit.checked;
  }

  generated<Value>(declaration: Declaration, key: object, make: () => Value): Value {
    const unit = this.units.get(declaration);
    if (!unit) return make();
    // An action elsewhere may have begun to wait, which changes how a call of it is printed.
    const waiting = unit.waiting && describeWaiting(unit.checked);
    if (waiting !== unit.waiting) [unit.waiting, unit.generated, unit.ofActions] = [waiting, undefined, undefined];
    if (key === declaration) return (unit.generated ??= this.within(unit, make)) as Value;
    let value = (unit.ofActions ??= new Map()).get(key) as Value | undefined;
    if (value === undefined) unit.ofActions.set(key, (value = this.within(unit, make)));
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
