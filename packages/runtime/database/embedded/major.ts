import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The major version of PostgreSQL in every PGlite that package.json allows. */
export const EMBEDDED_MAJOR = '19';

/** Where PostgreSQL's own files are in a data folder. */
export function clusterIn(folder: string): string {
  return join(folder, 'postgres');
}

/** PostgreSQL reads only the files of its own major version. Says so if the data folder is of another. */
export function describeOtherMajor(folder: string, shownAs = folder): { problem: string; fix: string } | undefined {
  const file = join(clusterIn(folder), 'PG_VERSION');
  const major = existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
  if (major === EMBEDDED_MAJOR || !/^[\d.]+$/.test(major)) return undefined;
  return {
    problem: `The database in ${shownAs} was made by PostgreSQL ${major}, and this PGlite is PostgreSQL ${EMBEDDED_MAJOR}, which cannot read it.`,
    fix: `With the versions of @locus/nx and PGlite that made it, run 'locus db dump FILE'. Then move the folder away, and with these versions run 'locus db restore FILE'.`,
  };
}
