import type { Connection } from '../connection.ts';
import { GENERATED, constant, type Layout } from './layout.ts';

const OWN_TABLES = `pg_catalog.pg_class t WHERE t.relkind IN ('r', 'p')
  AND t.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = current_schema())`;

const columnName = (table: string, number: string): string =>
  `(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = ${table} AND attnum = ${number})`;

/** citext is text that ignores case. A migration may give it to a text column, and the planner must not change it back. */
const COLUMN_TYPE = `CASE (SELECT typname FROM pg_catalog.pg_type WHERE oid = a.atttypid)
  WHEN 'citext' THEN 'text' WHEN '_citext' THEN 'text[]' ELSE format_type(a.atttypid, a.atttypmod) END`;

const COLUMNS = `
  SELECT t.relname, a.attname, ${COLUMN_TYPE}, NOT a.attnotnull, a.attidentity <> '',
    (SELECT pg_get_expr(adbin, adrelid) FROM pg_catalog.pg_attrdef WHERE adrelid = t.oid AND adnum = a.attnum)
  FROM pg_catalog.pg_attribute a, ${OWN_TABLES} AND a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY t.relname, a.attnum`;
const KEYS = `
  SELECT t.relname, c.conname,
    ARRAY(SELECT ${columnName('t.oid', 'k.number')} FROM unnest(c.conkey) WITH ORDINALITY k(number, position) ORDER BY position)
  FROM pg_catalog.pg_constraint c, ${OWN_TABLES} AND c.conrelid = t.oid AND c.contype = 'p'`;
const INDEXES = `
  SELECT t.relname, n.relname, ${columnName('t.oid', 'i.indkey[0]')}, i.indisunique
  FROM pg_catalog.pg_index i, pg_catalog.pg_class n, ${OWN_TABLES}
    AND i.indrelid = t.oid AND n.oid = i.indexrelid AND n.relname ~ '[.](unique|index)$'
  ORDER BY n.relname`;
const REFERENCES = `
  SELECT t.relname, c.conname, ${columnName('t.oid', 'c.conkey[1]')}, o.relname, ${columnName('o.oid', 'c.confkey[1]')},
    CASE c.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'r' THEN 'RESTRICT' ELSE 'NO ACTION' END
  FROM pg_catalog.pg_constraint c, pg_catalog.pg_class o, ${OWN_TABLES}
    AND c.conrelid = t.oid AND o.oid = c.confrelid AND c.conname ~ '[.]references$'
  ORDER BY c.conname`;

/** PostgreSQL prints an expression with casts and brackets of its own. */
function spelledOurWay(type: string, printed: string): string {
  const [, quoted, bare] = /^(?:'((?:[^']|'')*)'|\(?([\d.]+|true|false)\)?)(?:::[\w [\]()."]+)*$/s.exec(printed) ?? [];
  const text = quoted?.replaceAll("''", "'") ?? bare;
  if (text !== undefined) return constant(type, text);
  if (printed.includes('uuid_send(gen_random_uuid())'))
    return printed.includes('base64') ? GENERATED.nanoid : GENERATED.cuid;
  return printed;
}

/** The tables that Locus made, and any with a name that the app wants. Other tables, indexes and constraints are left alone. */
export async function inspect(connection: Connection, wanted: Layout): Promise<Layout> {
  const layout: Layout = new Map();
  type Row<Rest extends unknown[]> = [table: string, name: string, ...rest: Rest];
  const columns = await connection.rows<Row<[string, boolean, boolean, string | null]>>(COLUMNS);
  for (const [table, name, type, nullable, identity, printed] of columns) {
    if (!layout.has(table))
      layout.set(table, { columns: new Map(), key: undefined, indexes: new Map(), references: new Map() });
    const given = printed === null ? undefined : spelledOurWay(type, printed);
    layout.get(table)?.columns.set(name, { type, nullable, identity, default: given });
  }
  for (const [table, name, key] of await connection.rows<Row<[string[]]>>(KEYS))
    Object.assign(layout.get(table) ?? {}, { key: { name, columns: key } });
  for (const [table, name, column, unique] of await connection.rows<Row<[string, boolean]>>(INDEXES))
    layout.get(table)?.indexes.set(name, { column, unique });
  const references = await connection.rows<Row<[string, string, string, string]>>(REFERENCES);
  for (const [table, name, column, target, key, onDelete] of references)
    layout.get(table)?.references.set(name, { column, table: target, key, onDelete });
  return new Map([...layout].filter(([name, { key }]) => wanted.has(name) || key?.name.endsWith('.key')));
}
