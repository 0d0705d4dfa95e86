import type { Transaction } from '../connection.ts';
import { quoteText, raw, sql } from '../sql.ts';
import type { EntryOf } from './format.ts';
import type { Scope } from './scope.ts';

// Values travel as PostgreSQL's own text for them, which it reads back exactly, whatever the type. COPY would do the
// same, but PGlite cannot take it from a client.

const BATCH_BYTES = 2 ** 20;
const SIZES_PER_FETCH = 20_000;
/** Quotes and a comma, and what the value costs in memory. */
const BYTES_PER_VALUE = 8;

type Table = Pick<EntryOf<'rows'>, 'table' | 'columns'>;

/** Casts to text lose nothing except a char's padding, which its own cast puts back. */
const asText = (column: string): string => `${column}::text`;

/** A first cursor runs ahead and gives only each row's size. So a batch stays small where huge rows follow tiny ones. */
async function* batchLengths(transaction: Transaction): AsyncGenerator<number> {
  let length = 0;
  let bytes = 0;
  for (;;) {
    const sizes = await transaction.rows<[number]>(`FETCH ${SIZES_PER_FETCH} FROM sizes`);
    for (const [size] of sizes) {
      length++;
      bytes += size;
      if (bytes < BATCH_BYTES) continue;
      yield length;
      length = bytes = 0;
    }
    if (sizes.length < SIZES_PER_FETCH) break;
  }
  if (length > 0) yield length;
}

async function* readTable(transaction: Transaction, { table, columns }: Table): AsyncGenerator<EntryOf<'rows'>> {
  const values = columns.map(({ name }) => asText(name));
  const overhead = `${BYTES_PER_VALUE * (values.length + 1)}::float8`;
  const size = [overhead, ...values.map((value) => `coalesce(octet_length(${value}), 0)`)].join(' + ');
  await transaction.rows(`DECLARE sizes NO SCROLL CURSOR FOR SELECT ${size} FROM ONLY ${table};
    DECLARE batch NO SCROLL CURSOR FOR SELECT ${values.join(', ')} FROM ONLY ${table}`);
  for await (const length of batchLengths(transaction)) {
    const rows = await transaction.rows<(string | null)[]>(`FETCH ${length} FROM batch`);
    yield { kind: 'rows', table, columns, rows };
  }
  await transaction.rows('CLOSE sizes; CLOSE batch');
}

export async function* readRows(transaction: Transaction, scope: Scope): AsyncGenerator<EntryOf<'rows'>> {
  // Otherwise the two cursors may start at different places of a large table.
  await transaction.rows('SET LOCAL synchronize_seqscans = off');
  const tables = await transaction.rows<[string, Table['columns']]>(`
    SELECT t.oid::regclass::text, (
      SELECT coalesce(json_agg(json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, atttypmod)) ORDER BY attnum), '[]')
      FROM pg_attribute WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '')
    FROM (${scope.relations('r')}) t ORDER BY t.oid`);
  for (const [table, columns] of tables) yield* readTable(transaction, { table, columns });
}

export async function insertRows(transaction: Transaction, { table, columns, rows }: EntryOf<'rows'>): Promise<void> {
  const names = columns.length > 0 ? `(${columns.map(({ name }) => name).join(', ')})` : '';
  const values = columns.map(({ type }, index) => `(value ->> ${index})::${type}`).join(', ');
  await transaction.rows(sql`INSERT INTO ${raw(`${table} ${names}`)} OVERRIDING SYSTEM VALUE
    SELECT ${raw(values)} FROM jsonb_array_elements(${JSON.stringify(rows)}::jsonb)`);
}

/** A sequence is outside any snapshot. It only moves on, so it is at least as far as the rows need. */
export async function* readSequences(transaction: Transaction, scope: Scope): AsyncGenerator<EntryOf<'sql'>> {
  const names = await transaction.rows<[string]>(`
    SELECT oid::regclass::text FROM pg_class s WHERE relkind = 'S' AND ${scope.has('relnamespace')}
      AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (s.tableoid, s.oid) AND deptype = 'e') ORDER BY oid`);
  for (const [name] of names) {
    const statements = await transaction.rows<[string]>(
      `SELECT format('SELECT setval(%L, %L, %L)', ${quoteText(name)}, last_value, is_called) FROM ${name}`,
    );
    yield { kind: 'sql', object: `sequence ${name}`, statements: statements.flat() };
  }
}

/** Large objects, which the extension `lo` refers to, are kept outside the tables. */
export async function* readLargeObjects(transaction: Transaction): AsyncGenerator<EntryOf<'sql'>> {
  const owned = "SELECT oid FROM pg_largeobject_metadata WHERE pg_has_role(lomowner, 'USAGE') ORDER BY oid";
  for (const [oid] of await transaction.rows<[number]>(owned)) {
    const object = `large object ${oid}`;
    const clear = `SELECT lo_unlink(oid) FROM pg_largeobject_metadata WHERE oid = ${oid}`;
    yield { kind: 'sql', object, statements: [clear, `SELECT lo_create(${oid})`] };
    for (let offset = 0; ; offset += BATCH_BYTES) {
      const [[hex] = []] = await transaction.rows<[string]>(
        `SELECT encode(lo_get(${oid}, ${offset}, ${BATCH_BYTES}), 'hex')`,
      );
      if (!hex) break;
      yield { kind: 'sql', object, statements: [`SELECT lo_put(${oid}, ${offset}, decode('${hex}', 'hex'))`] };
    }
  }
}
