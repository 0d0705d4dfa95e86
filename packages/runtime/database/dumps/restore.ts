import pg from 'pg';
import { SetupError } from '../../errors.ts';
import type { Store, Transaction } from '../connection.ts';
import { fixForExtension } from '../migrations/script.ts';
import { clearFor } from './clear.ts';
import { readEntries, type DumpFile, type EntryOf, type Header } from './format.ts';
import { insertRows } from './rows.ts';
import { Scope, TRANSFER_SETTINGS } from './scope.ts';
import { Tally } from './tally.ts';
import { UploadWriter } from './uploads.ts';

export interface RestoreRequest {
  file: DumpFile;
  /** The folder that uploads are kept below. */
  home: string;
  replace: boolean;
  signal: AbortSignal;
}

function fixFor({ code = '', message }: pg.DatabaseError, { postgres }: Header): string {
  if (code === '53200') return "For so many tables, raise the server's max_locks_per_transaction.";
  if (code.startsWith('53')) return 'Give the database more room.';
  if (code === '42501') return 'Connect as the role that owns the database and what is in it.';
  if (/^42(P0[467]|710|723)$/.test(code)) return 'To delete what the database has, add --replace.';
  return `${message.includes('role') ? 'Create that role, or restore' : 'Restore'} into a database that has what this needs. The dump is from PostgreSQL ${postgres}.`;
}

async function runStatements(transaction: Transaction, step: EntryOf<'sql'>, tally: Tally): Promise<void> {
  const run = async (inside: Transaction): Promise<void> => {
    for (const statement of step.statements) await inside.rows(statement);
  };
  if (!step.optional) return run(transaction);
  try {
    await transaction.transaction(run);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    tally.warnings.push(`The ${step.object} was left out: ${error.message}. No table or index needs it.`);
  }
}

/** The database and the uploads both get all of a dump that `verifyDump` has passed, or neither changes. */
export async function restore(store: Store, header: Header, request: RestoreRequest): Promise<Tally> {
  const { file, home, replace, signal } = request;
  const uploads = new UploadWriter(home);
  let place = '';
  let isCommitting = false;
  const load = async (transaction: Transaction): Promise<Tally> => {
    const tally = new Tally();
    place = 'making room for it';
    // A function may be made before the tables that its body names.
    await transaction.rows(`${TRANSFER_SETTINGS}; SET LOCAL check_function_bodies = off`);
    await clearFor(transaction, header, { replace, description: store.description });
    for await (const entry of tally.count(readEntries(file))) {
      signal.throwIfAborted();
      if (entry.kind === 'file') await uploads.write(entry);
      else if (entry.kind === 'rows') {
        place = `the rows of ${entry.table}`;
        await insertRows(transaction, entry);
      } else {
        place = entry.object;
        await runStatements(transaction, entry, tally);
      }
    }
    await uploads.finish();
    place = 'its end';
    // Until the planner has statistics, it takes every table for a small one.
    const tables = await new Scope(header.schemas).tableNames(transaction);
    if (tables.length > 0) await transaction.rows(`ANALYZE ${tables.join(', ')}`);
    signal.throwIfAborted();
    isCommitting = true;
    return tally;
  };
  try {
    return await store.transaction(load);
  } catch (error) {
    // The rows may be there after all, and would need their uploads.
    if (isCommitting && !(error instanceof pg.DatabaseError))
      throw new SetupError(
        `The connection to ${store.description} was lost as the restore ended, so it may have all of the dump or none. Restore again, with --replace.`,
      );
    await uploads.undo();
    if (!(error instanceof pg.DatabaseError)) throw error;
    throw new SetupError(
      `${file.shownAs} cannot be restored. At ${place}, ${store.description} says: ${error.message}. Nothing was changed. ${fixForExtension(error.message) ?? fixFor(error, header)}`,
    );
  }
}
