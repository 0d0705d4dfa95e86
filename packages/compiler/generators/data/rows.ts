import { findAttribute } from '../../ast/index.ts';
import type { Memo } from '../../engine/index.ts';
import { jsonKind, storesNull, type Column, type Scalar, type Table } from '../../model/index.ts';
import { propertyKey, quote } from '../escape.ts';
import { braces, indent, sourceFile } from '../layout.ts';
import { aroundLines } from '../long-lists.ts';
import type { TablePart } from '../parts.ts';

export function typeScriptType(type: Scalar): string {
  const kind = jsonKind(type);
  return kind === 'any' ? 'unknown' : kind;
}

export function columnType(column: Column, nullable: boolean): string {
  const options = findAttribute(column, 'enum')?.values.map(quote).join(' | ');
  const item = options ?? typeScriptType(column.type);
  return column.list ? `${options ? `(${item})` : item}[]` : `${item}${nullable ? ' | null' : ''}`;
}

export function printRowType({ name, columns, links }: Table): string {
  const members = [
    ...[...columns.values()].map((column) => `${propertyKey(column.name)}: ${columnType(column, storesNull(column))};`),
    ...[...links].map(
      ([link, { target, many }]) => `${propertyKey(link)}?: Rows[${quote(target.name)}]${many ? '[]' : ' | null'};`,
    ),
  ];
  return indent(`${propertyKey(name)}: ${braces(members)};`);
}

/** One interface holds them all, so that an entity can have any name. */
export function printRows(tables: readonly TablePart[], memo: Memo): string | Uint8Array {
  const comment = '/** Records as the API gives them. A relation is there when it was included. */';
  const print = (rows: string): string => sourceFile([], [`${comment}\nexport interface Rows ${rows}`]);
  return aroundLines(memo, 'rows', tables, ({ row }) => row, print);
}
