import sql, { Sql, empty, join, raw } from 'sql-template-tag';
import type { ColumnDefinition, ScalarName } from './schema.ts';

export { Sql, raw, sql };

/** As PostgreSQL itself spells them. */
const TYPES: Record<ScalarName, string> = {
  String: 'text',
  Text: 'text',
  Email: 'text',
  URL: 'text',
  UUID: 'uuid',
  Integer: 'integer',
  BigInt: 'bigint',
  Float: 'double precision',
  Decimal: 'numeric',
  Boolean: 'boolean',
  DateTime: 'timestamp(3) with time zone',
  Json: 'jsonb',
};

export type Typed = Pick<ColumnDefinition, 'type' | 'list'>;

export function sqlType({ type, list }: Typed): string {
  return TYPES[type] + (list ? '[]' : '');
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  // The E form means the same whatever standard_conforming_strings is.
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

export function named(...path: string[]): Sql {
  return raw(path.map(quoteName).join('.'));
}

export function joined(parts: Sql[], separator: string): Sql {
  return parts.length > 0 ? join(parts, separator) : empty;
}

export function commas(parts: Sql[]): Sql {
  return joined(parts, ', ');
}

export function allOf(conditions: Sql[]): Sql {
  return conditions.length > 0 ? join(conditions, ' AND ', '(', ')') : raw('TRUE');
}

export function anyOf(conditions: Sql[]): Sql {
  return conditions.length > 0 ? join(conditions, ' OR ', '(', ')') : raw('FALSE');
}

/** A value always travels as a parameter. */
export function parameter(column: Typed, value: unknown): Sql {
  const encode = (item: unknown): unknown => (column.type === 'Json' ? JSON.stringify(item) : item);
  const sent = value === null ? null : column.list && Array.isArray(value) ? value.map(encode) : encode(value);
  return sql`${sent}::${raw(sqlType(column))}`;
}
