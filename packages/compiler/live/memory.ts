import type { Checked, Declaration } from '../check/declaration.ts';
import type { Memory } from '../check/memory.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { align, areSame, replacements } from './lists.ts';
import { Readers, WatchedIndex } from './tracking.ts';
import { Units } from './units.ts';

interface Kept {
  inputs: readonly unknown[];
  value: unknown;
}

export class LiveMemory implements Memory {
  readonly units = new Units();
  readonly facts = this.units.facts;
  /** That of the build in progress. */
  reporter: Reporter;
  private readonly topics = new Map<string, WeakMap<object, Kept>>();
  private readonly lists = new Map<
    string,
    { items: readonly object[]; values: unknown[]; made: WeakMap<object, unknown> }
  >();
  private readonly indexes = new Map<string, WatchedIndex<unknown>>();
  private readonly named = new Map<string, { nodes: { name: string }[]; map: Map<string, unknown> }>();

  constructor(reporter: Reporter) {
    this.reporter = reporter;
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

  list<Item extends object, Value>(
    topic: string,
    items: readonly Item[],
    make: (item: Item) => Value,
  ): readonly Value[] {
    const last = this.lists.get(topic) ?? { items: [], values: [], made: new WeakMap() };
    const { made } = last;
    let values: unknown[] = [];
    align(
      last.items as Item[],
      items,
      (was) => values.push(last.values[was]),
      (item) => values.push(made.has(item) ? made.get(item) : made.set(item, make(item)).get(item)),
    );
    if (areSame(last.values, values)) ({ values } = last);
    this.lists.set(topic, { items, values, made });
    return values as Value[];
  }

  index<Value>(
    topic: string,
    map: ReadonlyMap<string, Value>,
    isSame: (before: Value, now: Value) => boolean = Object.is,
  ): ReadonlyMap<string, Value> {
    const last = this.indexes.get(topic) as WatchedIndex<Value> | undefined;
    if (last?.map === map) return last;
    const before = last?.map ?? new Map<string, Value>();
    const changed: string[] = [];
    let staying = 0;
    map.forEach((now, name) => {
      const value = before.get(name);
      if (value !== undefined) staying++;
      if (value === undefined || !isSame(value, now)) changed.push(name);
    });
    if (staying < before.size) for (const name of before.keys()) if (!map.has(name)) changed.push(name);
    return this.publish(topic, map, changed);
  }

  byName<Node extends { name: string }>(
    topic: string,
    nodes: Node[],
    make: () => Map<string, Node>,
  ): ReadonlyMap<string, Node> {
    const last = this.named.get(topic);
    const pairs = last && replacements(last.nodes, nodes);
    if (last && pairs?.every(([before, now]) => before.name === now.name)) {
      const map = last.map as Map<string, Node>;
      last.nodes = nodes;
      for (const [, now] of pairs) map.set(now.name, now as Node);
      return pairs.length === 0
        ? this.index(topic, map)
        : this.publish(
            topic,
            map,
            pairs.map(([{ name }]) => name),
          );
    }
    const { remarks } = this.reporter;
    const map = make();
    if (this.reporter.remarks === remarks) this.named.set(topic, { nodes, map });
    else this.named.delete(topic);
    return this.index(topic, map);
  }

  checkAll(
    declarations: Declaration[],
    prepare: (declaration: Declaration) => void,
    check: (declaration: Declaration) => Checked,
  ): Checked[] {
    return this.units.checkAll(declarations, prepare, (declaration) => {
      const { remarks } = this.reporter;
      return { checked: check(declaration), hadRemarks: this.reporter.remarks !== remarks };
    });
  }

  generated<Value>(declaration: Declaration, key: object, make: () => Value): Value {
    const unit = this.units.of(declaration);
    if (!unit?.checked) return make();
    return this.each('generated', key, [unit.checked, unit.checked.waiting], () => this.units.within(unit, make));
  }

  private publish<Value>(topic: string, map: ReadonlyMap<string, Value>, changed: string[]): WatchedIndex<Value> {
    const readers = this.indexes.get(topic)?.readers ?? new Readers();
    for (const name of changed) for (const { declaration } of readers.of(name)) this.units.outdated.add(declaration);
    const index = new WatchedIndex(map, readers, this.units);
    this.indexes.set(topic, index);
    return index;
  }
}
