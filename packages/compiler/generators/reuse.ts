import type { Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import type { Model, Table } from '../model/model.ts';

// A file that covers the whole program is printed again only when one of these gives another object.

const NOTHING: never[] = [];

/** `print` may read the table and those that it is related to. */
export function perTable<Value>(model: Model, memory: Memory, topic: string, print: (table: Table) => Value): Value[] {
  return memory.once(`${topic} list`, [model.tables], () =>
    Array.from(model.tables.values(), (table) => memory.each(topic, table.revision, NOTHING, () => print(table))),
  );
}

/** Stands for a list, for as long as its items stay the same. */
function steady(memory: Memory, topic: string, items: unknown[]): object {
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

export function tableNames({ tables }: Model, memory: Memory): object {
  return memory.once('named tables', [tables], () => steady(memory, 'table names', [...tables.keys()]));
}

/** Each page's name, route and guard. */
export function pageFacts({ routes }: Program, memory: Memory): object {
  return memory.once('pages', [routes], () => {
    const facts: unknown[] = [];
    routes.forEach((route, { name, guard }) => facts.push(name, route, guard?.role));
    return steady(memory, 'page facts', facts);
  });
}
