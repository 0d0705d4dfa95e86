import { hash } from 'node:crypto';
import { isPlainObject } from '../../language/records.ts';
import type { ColumnDefinition, Schema, TableDefinition } from '../schema.ts';
import { quoteText, sqlType } from '../sql.ts';

// The tables as the database knows them. A schema gives the layout that is wanted, and inspection the one that is there.

export interface ColumnLayout {
  type: string;
  nullable: boolean;
  identity: boolean;
  /** An SQL expression, spelt the same whichever side it comes from. */
  default: string | undefined;
}

export interface IndexLayout {
  column: string;
  unique: boolean;
}

export interface ReferenceLayout {
  column: string;
  table: string;
  key: string;
  onDelete: string;
}

export interface TableLayout {
  columns: Map<string, ColumnLayout>;
  key: { name: string; columns: string[] } | undefined;
  indexes: Map<string, IndexLayout>;
  references: Map<string, ReferenceLayout>;
}

export type Layout = Map<string, TableLayout>;

export const MAX_NAME_BYTES = 63;

export function isList(type: string): boolean {
  return type.endsWith('[]');
}

/** Leaves no half of a character at the end. */
export function cutTo(name: string, maxBytes: number): string {
  return Buffer.from(name)
    .toString('utf8', 0, maxBytes)
    .replace(/\ufffd$/, '');
}

/** No entity has a dot in its name, so these names are never taken, and their ends show which objects are Locus's. */
export function objectName(...parts: string[]): string {
  const name = parts.join('.');
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const end = `~${hash('sha256', name).slice(0, 8)}.${parts.at(-1)}`;
  return cutTo(name, MAX_NAME_BYTES - end.length) + end;
}

const RANDOM_BYTES = 'sha256(uuid_send(gen_random_uuid()))';

/** The database computes them, so a new column gives each existing row a value of its own. */
export const GENERATED = {
  now: 'now()',
  uuid: 'gen_random_uuid()',
  cuid: `('c' || lpad(to_hex((extract(epoch FROM clock_timestamp()) * 1000)::bigint), 11, '0') || left(encode(${RANDOM_BYTES}, 'hex'), 13))`,
  nanoid: `left(translate(encode(${RANDOM_BYTES}, 'base64'), '+/', '-_'), 21)`,
};

function sortedKeys(_: string, value: unknown): unknown {
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/** One spelling for each value, as the database keeps only its own. */
export function constant(type: string, text: string): string {
  if (isList(type) || type === 'text') return quoteText(text);
  if (type === 'jsonb') return quoteText(JSON.stringify(JSON.parse(text), sortedKeys));
  if (type.startsWith('timestamp')) {
    const time = new Date(text.replace(' ', 'T').replace(/[+-]\d\d$/, '$&:00'));
    return quoteText(Number.isNaN(time.getTime()) ? text : time.toISOString());
  }
  if (type === 'double precision') return String(Number(text));
  if (type === 'boolean') return text;
  return /^-?[\d.]+$/.test(text)
    ? text.replace(/(?<=^-?)0+(?=\d)/, '').replace(/^-(?=[0.]+$)/, '')
    : quoteText(text.toLowerCase());
}

function columnLayout(column: ColumnDefinition): ColumnLayout {
  const type = sqlType(column);
  const plain = { type, nullable: column.nullable === true, identity: false };
  const given = column.default;
  if (!given) return { ...plain, default: column.list ? constant(type, '{}') : undefined };
  if ('value' in given)
    return { ...plain, default: constant(type, type === 'jsonb' ? JSON.stringify(given.value) : String(given.value)) };
  return given.call === 'autoincrement'
    ? { type, nullable: false, identity: true, default: undefined }
    : { ...plain, default: GENERATED[given.call] };
}

function keyOf(schema: Schema, name: string): ColumnDefinition & { stored: string } {
  const table = schema.get(name);
  const key = table?.columns[table.key];
  if (!table || !key) throw new Error(`The generated schema has no key for '${name}'. Build the app again.`);
  return { ...key, stored: key.stored ?? table.key };
}

function tableLayout(schema: Schema, name: string, columns: TableDefinition['columns'], key: string[]): TableLayout {
  const table: TableLayout = {
    columns: new Map(),
    key: { name: objectName(name, 'key'), columns: key },
    indexes: new Map(),
    references: new Map(),
  };
  for (const [field, definition] of Object.entries(columns)) {
    const { stored: column = field, unique = false, references } = definition;
    table.columns.set(column, columnLayout(definition));
    if (unique || (references && column !== key[0]))
      table.indexes.set(objectName(name, column, unique ? 'unique' : 'index'), { column, unique });
    if (references)
      table.references.set(objectName(name, column, 'references'), {
        column,
        table: references.table,
        key: keyOf(schema, references.table).stored,
        onDelete: references.onDelete.replace('_', ' ').toUpperCase(),
      });
  }
  return table;
}

export function layoutOf(schema: Schema): Layout {
  const layout: Layout = new Map();
  const end = (table: string): ColumnDefinition => ({
    type: keyOf(schema, table).type,
    references: { table, onDelete: 'cascade' },
  });
  for (const [name, { columns, relations }] of schema) {
    layout.set(name, tableLayout(schema, name, columns, [keyOf(schema, name).stored]));
    for (const relation of Object.values(relations)) {
      if (relation.kind === 'joined' && relation.side === 'A')
        layout.set(
          relation.join,
          tableLayout(schema, relation.join, { A: end(name), B: end(relation.target) }, ['A', 'B']),
        );
    }
  }
  return layout;
}
