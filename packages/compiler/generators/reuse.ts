import type { Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import type { Model, Table } from '../model/model.ts';

// A file that covers the whole program is printed again only when one of these gives another object.

/** `print` may read the table and those that it is related to. */
export function perTable<Value>(model: Model, memory: Memory, topic: string, print: (table: Table) => Value): Value[] {
  return [...model.tables.values()].map((table) => memory.each(topic, table.revision, [], () => print(table)));
}

/** Stands for a list, for as long as its items stay the same. */
export function steady(memory: Memory, topic: string, items: unknown[]): object {
  return memory.once(topic, items, () => ({}));
}

export function tableRevisions({ tables }: Model, memory: Memory): object {
  return memory.once('tables', [tables], () =>
    steady(
      memory,
      'table revisions',
      [...tables.values()].map(({ revision }) => revision),
    ),
  );
}

/** Each page's name, route and guard. */
export function pageFacts({ routes }: Program, memory: Memory): object {
  return memory.once('pages', [routes], () => {
    const facts: unknown[] = [];
    routes.forEach((route, { name, guard }) => facts.push(name, route, guard?.role));
    return steady(memory, 'page facts', facts);
  });
}
