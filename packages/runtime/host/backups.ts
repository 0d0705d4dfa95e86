import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DATA_FOLDER, openStore, type Store } from '../database/connection.ts';
import { dump, type DumpRequest } from '../database/dumps/dump.ts';
import { verifyDump } from '../database/dumps/format.ts';
import { restore, type RestoreRequest } from '../database/dumps/restore.ts';
import type { Tally } from '../database/dumps/tally.ts';
import { clusterIn } from '../database/embedded/major.ts';
import { SetupError, messageOf } from '../errors.ts';
import { dataRoot } from './host.ts';

// What `locus db dump` and `locus db restore` do with the database.

export interface Transfer {
  tally: Tally;
  /** Which database it was, in words. */
  database: string;
}

/** Whatever stops the work, be it a lost connection or a full disk, is for the user to mend. */
async function transfer(store: Store, outcome: string, work: () => Promise<Tally>): Promise<Transfer> {
  try {
    return { tally: await work(), database: store.description };
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`${outcome}: ${messageOf(error).replace(/\.$/, '')}.`);
  } finally {
    await store.close();
  }
}

export async function dumpData(projectRoot: string, request: Omit<DumpRequest, 'home'>): Promise<Transfer> {
  const home = dataRoot(projectRoot);
  const folder = join(home, DATA_FOLDER);
  // Opening would make an empty one, and its dump could pass for a backup.
  if (!process.env['DATABASE_URL']?.trim() && !existsSync(clusterIn(folder)))
    throw new SetupError(
      `There is no database in ${folder}. Set DATABASE_URL, or set LOCUS_DATA_ROOT to the folder that has ${DATA_FOLDER}.`,
    );
  const store = await openStore(home, { mayBorrow: true });
  return transfer(store, `No dump of ${store.description} was written`, () => dump(store, { ...request, home }));
}

export async function restoreData(projectRoot: string, request: Omit<RestoreRequest, 'home'>): Promise<Transfer> {
  const header = await verifyDump(request.file, request.signal);
  const home = dataRoot(projectRoot);
  const store = await openStore(home);
  return transfer(store, `Nothing was restored into ${store.description}`, () =>
    restore(store, header, { ...request, home }),
  );
}
