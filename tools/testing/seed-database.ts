import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { REPOSITORY } from '../process.ts';

/** Inside the package, so that it goes when another version is installed. */
const EMPTY_CLUSTER = join(REPOSITORY, 'node_modules/@electric-sql/pglite/.empty-cluster');

async function createEmptyCluster(): Promise<void> {
  const draft = mkdtempSync(`${EMPTY_CLUSTER}-`);
  await (await PGlite.create(draft)).close();
  try {
    renameSync(draft, EMPTY_CLUSTER);
  } catch (error) {
    // Another test file was first.
    if (!existsSync(EMPTY_CLUSTER)) throw error;
    rmSync(draft, { recursive: true });
  }
}

/** Gives a project an empty PGlite, because making one takes longer than most tests. Some tests must go without. */
export async function seedDatabase(projectRoot: string): Promise<void> {
  if (!existsSync(EMPTY_CLUSTER)) await createEmptyCluster();
  const cluster = join(projectRoot, '.locus/data/postgres');
  mkdirSync(dirname(cluster), { recursive: true });
  cpSync(EMPTY_CLUSTER, cluster, { recursive: true });
}
