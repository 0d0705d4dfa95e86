import { hash } from 'node:crypto';
import type { Connection } from './connection.ts';
import type { Column, Entities, Entity } from './entities.ts';
import { columnAt, tableAt } from './queries/joins.ts';
import { selected } from './queries/read.ts';
import { commas, raw, sql } from './sql.ts';

// Rules such as @enum are checked on each write, and the database knows nothing of them. So a narrower rule leaves
// rows behind that could not be written now, and this finds them.

const BATCH_SIZE = 200;
const MAX_KEYS_SHOWN = 10;
/** In "locus.migrations", a row with this in front holds the rules that a field's values were last found to fit. */
const FITTED = 'locus:rules:';

interface RuledField {
  column: Column;
  /** Its row in "locus.migrations". */
  file: string;
  checksum: string;
}

interface Misfits {
  count: number;
  keys: unknown[];
  problems: Set<string>;
}

function ruledFields({ name, columns, routes }: Entity): RuledField[] {
  return [...columns.values()].flatMap((column) => {
    const rules = routes.validation.limitsOf?.(column.name);
    if (rules === undefined) return [];
    const checksum = hash('sha256', JSON.stringify([rules, column.stored, column.default]));
    return { column, file: `${FITTED}${name}.${column.name}`, checksum };
  });
}

function problemOf({ routes }: Entity, { name, default: given }: Column, value: unknown): string | undefined {
  // A default such as "" stands for "not filled in", and the compiler does not hold it to the rules either.
  if (value === null || (given && 'value' in given && given.value === value)) return undefined;
  const result = routes.validation.update({ [name]: value });
  return result.ok ? undefined : result.errors[0]?.message;
}

/** The rules are JavaScript's, patterns above all, so the values come here in batches. */
async function scan(
  connection: Connection,
  entity: Entity,
  columns: Column[],
  signal: AbortSignal | undefined,
): Promise<Map<Column, Misfits>> {
  const level = { entity, depth: 0 };
  const key = columnAt(level, entity.key);
  const selection = commas([sql`${key}::text`, key, ...columns.map((column) => selected(level, column))]);
  const found = new Map<Column, Misfits>();
  for (let rest = raw('TRUE'); ;) {
    signal?.throwIfAborted();
    const rows = await connection.rows(
      sql`SELECT ${selection} FROM ${tableAt(level)} WHERE ${rest} ORDER BY ${key} LIMIT ${BATCH_SIZE}`,
    );
    for (const [, id, ...values] of rows) {
      for (const [index, column] of columns.entries()) {
        const problem = problemOf(entity, column, values[index]);
        if (problem === undefined) continue;
        const misfits = found.get(column) ?? { count: 0, keys: [], problems: new Set() };
        found.set(column, misfits);
        misfits.problems.add(problem);
        if (++misfits.count <= MAX_KEYS_SHOWN) misfits.keys.push(id);
      }
    }
    if (rows.length < BATCH_SIZE) return found;
    rest = sql`${key} > ${rows.at(-1)?.[0]}`;
  }
}

/** It names no value, because a log is read by more people than the data is. */
function describe({ name, key }: Entity, column: Column, { count, keys, problems }: Misfits): string {
  const listed = keys.map((id) => JSON.stringify(id)).join(', ') + (count > keys.length ? ', …' : '');
  const subject = count === 1 ? '1 stored row no longer fits' : `${count} stored rows no longer fit`;
  return `warning: ${subject} the rules of ${name}.${column.name} (${[...problems].join('; ')}): ${key.name} ${listed}. They can be read, but not saved with that value. Mend them, or widen the rule.`;
}

/**
 * Gives a warning for each field whose stored values break its rules. With `onlyChanged`, it passes over the fields
 * whose values were found to fit the same rules before.
 */
export async function findMisfits(
  connection: Connection,
  entities: Entities,
  { onlyChanged, signal }: { onlyChanged: boolean; signal?: AbortSignal },
): Promise<string[]> {
  const fitted = new Map(
    await connection.rows<[string, string]>(
      sql`SELECT file, checksum FROM "locus.migrations" WHERE starts_with(file, ${FITTED})`,
    ),
  );
  const warnings: string[] = [];
  const fitting = new Map<string, string>();
  for (const entity of entities.values()) {
    const fields = ruledFields(entity);
    const due = fields.filter(({ file, checksum }) => !onlyChanged || fitted.get(file) !== checksum);
    const columns = due.map(({ column }) => column);
    const found = columns.length > 0 ? await scan(connection, entity, columns, signal) : undefined;
    for (const { column, file, checksum } of fields) {
      const misfits = found?.get(column);
      if (misfits) warnings.push(describe(entity, column, misfits));
      else fitting.set(file, checksum);
    }
  }
  const isAsRecorded = fitting.size === fitted.size && [...fitting].every(([file, sum]) => fitted.get(file) === sum);
  // The record only saves work, so a role that may not write it still gets its warnings.
  if (!isAsRecorded) await recordFitting(connection, fitting).catch(() => undefined);
  return warnings;
}

/** A rule that is gone leaves the record too, since anything may be written until it comes back. */
function recordFitting(connection: Connection, fitting: Map<string, string>): Promise<unknown> {
  return connection.transaction(async (transaction) => {
    await transaction.rows(sql`DELETE FROM "locus.migrations" WHERE starts_with(file, ${FITTED})`);
    await transaction.rows(sql`INSERT INTO "locus.migrations" (file, checksum)
      SELECT * FROM unnest(${[...fitting.keys()]}::text[], ${[...fitting.values()]}::text[]) ON CONFLICT DO NOTHING`);
  });
}
