import type { Memo } from '../../engine/index.ts';
import {
  foreignKeysByColumn,
  storesNull,
  type Column,
  type ForeignKey,
  type Link,
  type Table,
  type TableGroup,
} from '../../model/index.ts';
import { literal, objectMember, quote } from '../escape.ts';
import { SERVER_RUNTIME, braces, indent, sourceFile } from '../layout.ts';
import { aroundLines } from '../long-lists.ts';
import type { TablePart } from '../parts.ts';

function describeColumn(column: Column, foreignKey: ForeignKey | undefined): string {
  return literal({
    type: column.type,
    stored: column.stored === column.name ? undefined : column.stored,
    list: column.list || undefined,
    nullable: storesNull(column) || undefined,
    unique: column.unique || undefined,
    default: column.default,
    references: foreignKey && { table: foreignKey.target.table.name, onDelete: foreignKey.onDelete },
  });
}

function describeLink({ relation, target, many, association }: Link): string {
  if (association.kind === 'many_to_many') {
    return literal({
      kind: 'joined',
      target: target.name,
      join: `_${association.name}`,
      side: association.a.relation === relation ? 'A' : 'B',
    });
  }
  const kind = association.holder.relation === relation ? 'parent' : many ? 'children' : 'child';
  return literal({ kind, target: target.name, column: association.column.name });
}

function describeTable({ name, key, columns, links }: Table, foreignKeys: Map<Column, ForeignKey>): string {
  const members = [
    `key: ${quote(key.name)},`,
    `columns: ${braces([...columns.values()].map((column) => objectMember(column.name, describeColumn(column, foreignKeys.get(column)))))},`,
    `relations: ${braces([...links].map(([link, described]) => objectMember(link, describeLink(described))))},`,
  ];
  return objectMember(name, braces(members));
}

export function tablePrinter({ associations }: TableGroup): (table: Table) => string {
  const foreignKeys = foreignKeysByColumn(associations);
  return (table) => indent(describeTable(table, foreignKeys));
}

export function printSchema(tables: readonly TablePart[], memo: Memo): string | Uint8Array {
  const print = (described: string): string =>
    sourceFile(
      [`import { defineSchema } from ${quote(SERVER_RUNTIME)};`],
      [`export default defineSchema(${described});`],
    );
  return aroundLines(memo, 'schema', tables, ({ schema }) => schema, print);
}
