import type { Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import type { Model, Table } from '../model/model.ts';

// A file that covers the whole program is printed again only when one of these gives another object.

export function tableRevisions({ tables }: Model, memory: Memory): readonly object[] {
  return memory.once('tables', [tables], () =>
    memory.list('revisions', [...tables.values()], ({ revision }) => revision),
  );
}

/** `print` may read the table and those that it is related to. */
export function perTable<Value>(
  model: Model,
  memory: Memory,
  topic: string,
  print: (table: Table) => Value,
): readonly Value[] {
  return memory.once(`${topic} list`, [model.tables], () =>
    memory.list(topic, [...model.tables.values()], (table) =>
      memory.each(topic, table.revision, [], () => print(table)),
    ),
  );
}

export function namesOf(nodes: { name: string }[], memory: Memory, topic: string): readonly string[] {
  return memory.list(topic, nodes, ({ name }) => name);
}

/** Stands for each page's name, route and guard. */
export function pageFacts({ ast }: Program, memory: Memory): object {
  return memory.list('page facts', ast.pages, ({ name, route, guard }) => JSON.stringify([name, route, guard?.role]));
}
