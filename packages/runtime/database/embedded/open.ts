import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { PoolConfig } from 'pg';
import { lockFolder } from './lock.ts';
import { Session, Wire } from './wire.ts';

export interface Embedded {
  config: PoolConfig;
  close(): Promise<void>;
}

/** It gets its name only when it is whole, so a process that is killed meanwhile leaves nothing broken. */
async function createCluster(cluster: string): Promise<void> {
  const draft = `${cluster}.new`;
  rmSync(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  renameSync(draft, cluster);
}

export async function openEmbedded(folder: string): Promise<Embedded> {
  mkdirSync(folder, { recursive: true });
  const unlock = await lockFolder(folder);
  try {
    const cluster = join(folder, 'postgres');
    if (!existsSync(cluster)) {
      writeFileSync(join(folder, '.gitignore'), '*\n');
      await createCluster(cluster);
    }
    const session = new Session(await PGlite.create(cluster));
    return {
      config: { stream: () => new Wire(session), ssl: false, user: 'postgres', database: 'postgres' },
      close: () => session.database.close().finally(unlock),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}
