import type { Connection, Transaction } from '../connection.ts';
import { writeEnd, writeStart, type DumpFile, type Entry, type Header } from './format.ts';
import { readLargeObjects, readRows, readSequences } from './rows.ts';
import { Scope, TRANSFER_SETTINGS } from './scope.ts';
import { readStructure, type Structure } from './structure.ts';
import { Tally } from './tally.ts';
import { readUploads } from './uploads.ts';

export interface DumpRequest {
  file: DumpFile;
  /** The folder that uploads are kept below, and their folders as paths from there. */
  home: string;
  uploadFolders: string[];
  signal: AbortSignal;
}

/**
 * The first query fixes the snapshot, so the locks come before it. They keep a migration from changing a table
 * meanwhile, and hold up no reader or writer.
 */
async function takeSnapshot(transaction: Transaction, tables: string[]): Promise<void> {
  await transaction.rows(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; ${TRANSFER_SETTINGS}`);
  if (tables.length > 0) await transaction.rows(`LOCK TABLE ${tables.join(', ')} IN ACCESS SHARE MODE`);
  // PostgreSQL then prints the schema of each name that is not in the main one.
  await transaction.rows("SELECT set_config('search_path', quote_ident(current_schema()), true)");
}

async function readHeader(transaction: Transaction, scope: Scope): Promise<Header> {
  const [[postgres, extensions] = [0, []]] = await transaction.rows<[number, string[]]>(
    "SELECT current_setting('server_version_num')::int / 10000, ARRAY(SELECT extname::text FROM pg_extension ORDER BY 1)",
  );
  return { created: new Date().toISOString(), postgres, schemas: scope.others, extensions };
}

async function* readDatabase(transaction: Transaction, scope: Scope, structure: Structure): AsyncGenerator<Entry> {
  yield* structure.beforeRows;
  yield* readRows(transaction, scope);
  yield* readSequences(transaction, scope);
  yield* readLargeObjects(transaction);
  yield* structure.afterRows;
}

/** Writes the database as it is at one moment, and the uploads. */
export async function dump(connection: Connection, { file, home, uploadFolders, signal }: DumpRequest): Promise<Tally> {
  const tables = await (await Scope.of(connection)).tableNames(connection);
  const tally = await connection.transaction(async (transaction) => {
    await takeSnapshot(transaction, tables);
    const scope = await Scope.of(transaction);
    const structure = await readStructure(transaction, scope);
    const counted = new Tally();
    const entries = counted.count(readDatabase(transaction, scope, structure));
    await writeStart(file, await readHeader(transaction, scope), entries, signal);
    for (const object of structure.leftOut) counted.warnings.push(`A dump cannot hold ${object}, so it was left out.`);
    return counted;
  });
  if (tables.length === 0) tally.warnings.push('The database has no tables. Check DATABASE_URL and LOCUS_DATA_ROOT.');
  // A file is stored before a row can name it, and never changes. So the database need not wait for these.
  await writeEnd(file, tally.count(readUploads(home, uploadFolders)), signal);
  return tally;
}
