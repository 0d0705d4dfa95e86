import type { Memory } from '../check/memory.ts';
import type { Model, Table } from '../model/model.ts';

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
