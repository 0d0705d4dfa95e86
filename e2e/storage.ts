import { openStore } from '../packages/runtime/database/connection.ts';
import { query } from '../tools/testing/postgres.ts';

/** Works in the database that an app in the folder has with these variables. */
export async function inDatabase(folder, { DATABASE_URL = '' }, work) {
  process.env.DATABASE_URL = DATABASE_URL;
  const store = await openStore(folder, { mayBorrow: true });
  return work(store).finally(() => store.close());
}

/** Hands a new PostgreSQL database to a role that is no superuser, as a hosted one would be. */
export async function asOwner(env) {
  if (!env.DATABASE_URL) return env;
  const url = new URL(env.DATABASE_URL);
  const name = url.pathname.slice(1);
  await query(url.href, `CREATE ROLE ${name} LOGIN; ALTER DATABASE ${name} OWNER TO ${name}`);
  url.username = name;
  return { DATABASE_URL: url.href };
}
