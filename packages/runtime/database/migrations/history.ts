import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { SetupError, messageOf } from '../../errors.ts';
import type { Transaction } from '../connection.ts';
import { sql } from '../sql.ts';
import { Rehearsal } from './rehearsal.ts';
import { ScriptError, fixForExtension, runScript } from './script.ts';

export const MIGRATIONS_FOLDER = 'migrations';

export interface Migration {
  file: string;
  text: string;
}

/** In the order of their names. Line ends are evened out, because git may change them. */
export function readMigrations(root: string): Migration[] {
  const folder = join(root, MIGRATIONS_FOLDER);
  try {
    const files = existsSync(folder) ? readdirSync(folder).filter((file) => /^[^.].*\.sql$/.test(file)) : [];
    return files.sort().map((file) => {
      const text = readFileSync(join(folder, file), 'utf8');
      return { file, text: text.replace(/^\ufeff/, '').replaceAll('\r\n', '\n') };
    });
  } catch (error) {
    throw new SetupError(`${folder} cannot be read: ${messageOf(error)}.`);
  }
}

function checksum({ text }: Migration): string {
  return createHash('sha256').update(text).digest('hex');
}

function fixFor({ message, code = '' }: pg.DatabaseError): string {
  if (message.includes('transaction commands'))
    return 'Remove BEGIN and COMMIT: each migration runs in a transaction already.';
  // Classes 22 and 23 are about the data.
  return /^2[23]/.test(code)
    ? 'Mend the rows that it fails on, by hand or in a new file that sorts before it.'
    : (fixForExtension(message) ?? 'Mend the file.');
}

/** Words a failure of the migration for whoever wrote it. */
async function reporting({ file, text }: Migration, run: () => Promise<void>): Promise<void> {
  try {
    await run();
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const { reason, offset } = error;
    const line = offset === undefined ? '' : `:${text.slice(0, offset + 1).split('\n').length}`;
    throw new SetupError(
      `${MIGRATIONS_FOLDER}/${file}${line} failed: ${reason.message}. Nothing was changed. ${fixFor(reason)}`,
    );
  }
}

export async function markApplied(transaction: Transaction, migration: Migration): Promise<void> {
  await transaction.rows(
    sql`INSERT INTO "locus.migrations" (file, checksum) VALUES (${migration.file}, ${checksum(migration)})`,
  );
}

/** Whoever else would change the tables waits until the transaction ends. */
export async function lockMigrations(transaction: Transaction): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock(hashtext('locus.migrations'))");
}

/** Applies those that the database has not had, and gives their names. Other servers wait until the transaction ends. */
export async function applyPending(transaction: Transaction, migrations: Migration[]): Promise<string[]> {
  await lockMigrations(transaction);
  // Constants are inspected as text.
  await transaction.rows("SET LOCAL TIME ZONE 'UTC'");
  // Asking first lets a role that may not create tables start an app whose database is up to date.
  const [[hasTable] = []] = await transaction.rows(`SELECT to_regclass('"locus.migrations"') IS NOT NULL`);
  if (!hasTable)
    await transaction.rows(
      'CREATE TABLE "locus.migrations" (file text PRIMARY KEY, checksum text NOT NULL, applied timestamptz NOT NULL DEFAULT now())',
    );
  const applied = new Map(await transaction.rows<[string, string]>('SELECT file, checksum FROM "locus.migrations"'));
  const edited = migrations.find((one) => applied.has(one.file) && applied.get(one.file) !== checksum(one));
  if (edited)
    throw new SetupError(
      `${MIGRATIONS_FOLDER}/${edited.file} was edited after this database had applied it. Undo the edit, and put the change in a new migration.`,
    );
  const pending = migrations.filter(({ file }) => !applied.has(file));
  for (const migration of pending) {
    await reporting(migration, () => runScript(transaction, migration.text));
    await markApplied(transaction, migration);
  }
  return pending.map(({ file }) => file);
}

/** Whether the database has had a migration of the app's that is not among these. */
export async function isAhead(transaction: Transaction, migrations: Migration[]): Promise<boolean> {
  const files = migrations.map(({ file }) => file);
  return (
    (await transaction.rows(sql`SELECT FROM "locus.migrations" WHERE file LIKE '%.sql' AND file <> ALL(${files})`))
      .length > 0
  );
}

/** Looks at what the migrations make of an empty database. They run in a scratch schema, and are rolled back. */
export async function rehearse<Result>(
  transaction: Transaction,
  migrations: Migration[],
  look: () => Promise<Result>,
): Promise<Result> {
  const rehearsal = await Rehearsal.begin(transaction);
  for (const migration of migrations) await reporting(migration, () => rehearsal.play(migration.text));
  const result = await look();
  await rehearsal.undo();
  return result;
}
