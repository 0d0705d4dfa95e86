import pg from 'pg';
import { SetupError } from '../../errors.ts';
import type { Transaction } from '../connection.ts';
import { lockMigrations } from '../migrations/history.ts';
import { quoteName, sql } from '../sql.ts';
import type { Header } from './format.ts';
import { Scope, keywordFor } from './scope.ts';

// Makes room for a dump in a database.

/** A server that has started once leaves rows in these, and no user would miss them. */
const BOOKKEEPING = /^("locus\.migrations"$|locus_engine\.)/;

/** A server with workflows holds an advisory lock for as long as it lives, and would go on with the runs that it knows. */
async function refuseIfServed(transaction: Transaction, description: string): Promise<void> {
  const locks = await transaction.rows(`SELECT FROM pg_locks WHERE locktype = 'advisory' AND granted
    AND pid <> pg_backend_pid() AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`);
  if (locks.length > 0)
    throw new SetupError(`A server is using ${description}. Nothing was changed. Stop the app's servers first.`);
}

async function firstWithData(transaction: Transaction, tables: string[]): Promise<string | undefined> {
  // No row may arrive between the look and the drop.
  if (tables.length > 0) await transaction.rows(`LOCK TABLE ${tables.join(', ')}`);
  for (const table of tables.filter((name) => !BOOKKEEPING.test(name)))
    if ((await transaction.rows(`SELECT FROM ${table} LIMIT 1`)).length > 0) return table;
  return undefined;
}

async function dropObjects(transaction: Transaction, scope: Scope): Promise<void> {
  // A constraint goes with its table or its domain.
  const objects = await transaction.rows<[string, string]>(`
    SELECT type, identity FROM (${scope.objects}) objects, pg_identify_object(classid, objid, 0)
    WHERE classid <> 'pg_constraint'::regclass ORDER BY objid DESC`);
  for (const [type, identity] of objects)
    await transaction.rows(`DROP ${keywordFor(type)} IF EXISTS ${identity} CASCADE`);
}

/** The migration that installed one of these will run again. One that something else still needs has to stay. */
async function dropLaterExtensions(transaction: Transaction, kept: string[]): Promise<void> {
  const names = await transaction.rows<[string]>(sql`SELECT extname FROM pg_extension
    WHERE extname <> ALL(${kept}) AND extname <> 'plpgsql' AND pg_has_role(extowner, 'USAGE') ORDER BY oid DESC`);
  for (const [name] of names) {
    try {
      await transaction.transaction((inside) => inside.rows(`DROP EXTENSION ${quoteName(name)}`));
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.code === '2BP01')) throw error;
    }
  }
}

/** Empties the app's schema and those of the dump. Without `replace`, only if that loses no data. */
export async function clearFor(
  transaction: Transaction,
  header: Header,
  { replace, description }: { replace: boolean; description: string },
): Promise<void> {
  await lockMigrations(transaction);
  await refuseIfServed(transaction, description);
  const scope = new Scope([...header.schemas, 'locus_engine']);
  const tables = await scope.tableNames(transaction);
  const isApps = tables.includes('"locus.migrations"');
  const obstacle = replace ? undefined : isApps ? await firstWithData(transaction, tables) : tables[0];
  if (obstacle !== undefined)
    throw new SetupError(
      `${description} already has data, in the table ${obstacle}. Nothing was changed. To delete all of it and restore the dump in its place, add --replace.`,
    );
  if (isApps || replace) await dropObjects(transaction, scope);
  if (isApps) await dropLaterExtensions(transaction, header.extensions);
}
