import type { CheckedModel, GroupItem } from '../../check/index.ts';
import type { Graph } from '../../engine/index.ts';
import type { Table } from '../../model/index.ts';
import type { Parts, TablePart } from '../parts.ts';
import { describeEntity } from './openapi.ts';
import { modelNamer, printModels } from './prisma.ts';
import { printRowType } from './rows.ts';
import { tablePrinter } from './schema.ts';

type TableParts = Pick<Parts, 'tableNames' | 'tablesKey' | 'tables' | 'prismaModels'>;

export function describeTables(model: CheckedModel, graph: Graph): TableParts {
  const { tableItems, groupItems } = model;
  const { memo } = graph;
  const tableNames = memo.map('table names', tableItems, ({ name }) => name);
  const partStage = graph.stage<TablePart>('describe tables', 'v8');
  const prismaStage = graph.stage<string[]>('describe models', 'v8');

  function tables(): readonly TablePart[] {
    const printers = new Map<GroupItem, (table: Table) => string>();
    const units = partStage.run(tableItems, (item) => {
      const table = model.tableOf(item);
      const printTable = printers.get(item.group) ?? tablePrinter(model.groupOf(item.group));
      printers.set(item.group, printTable);
      return { schema: printTable(table), row: printRowType(table), openApi: describeEntity(table) };
    });
    return memo.map('table parts', units, ({ value }) => value);
  }

  function prismaModels(): readonly string[] {
    const modelName = memo.once('model names', [tableNames], () => modelNamer(tableNames));
    const readName = graph.tracker.provide('model name', modelName, modelName);
    const units = prismaStage.run(groupItems, (group) =>
      printModels(model.groupOf(group), (entity) => {
        readName(entity);
        return modelName(entity);
      }),
    );
    const byPosition: string[] = [];
    groupItems.forEach(({ members }, group) =>
      members.forEach(({ position }, index) => (byPosition[position] = units[group]?.value[index] ?? '')),
    );
    return byPosition;
  }

  let described: readonly TablePart[] | undefined;
  return { tableNames, tablesKey: model.key, tables: () => (described ??= tables()), prismaModels };
}
