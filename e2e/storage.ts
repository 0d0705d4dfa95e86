import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { openStore } from '../packages/runtime/database/connection.ts';
import { query } from '../tools/testing/postgres.ts';
import { Sandbox } from '../tools/testing/sandbox.ts';
import { newDatabase } from './support.ts';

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

/** The variables for an app on another machine: an empty database of this kind, and an empty folder for its files. */
export async function newHome(kind) {
  const { root } = new Sandbox();
  return { ...(await asOwner(await newDatabase(kind, root))), LOCUS_DATA_ROOT: root };
}

/** Gives the file's address. */
export async function upload(server, name, text) {
  const form = new FormData();
  form.append('file', new Blob([text], { type: 'text/plain' }), 'a.txt');
  return (await server.must(`POST /api/uploads/${name}`, form)).files[0].url;
}

const OWN = "(SELECT oid FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$')";
const NO_EXTENSION = (oid) => `${oid} NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')`;

/** Only what every version of PostgreSQL prints alike. */
const STRUCTURE = [
  'SELECT extname FROM pg_extension',
  `SELECT oid::regclass, relkind, relpersistence, reloptions, relrowsecurity, pg_get_expr(relpartbound, oid),
    ARRAY(SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = c.oid) FROM pg_class c WHERE relnamespace IN ${OWN}`,
  `SELECT table_name, column_name, udt_name, is_nullable, character_maximum_length, datetime_precision, collation_name,
    identity_generation, is_generated, column_default IS NULL, rank() OVER (PARTITION BY table_name ORDER BY ordinal_position)
    FROM information_schema.columns WHERE table_schema IN ('public', 'locus_engine', 'Side show')`,
  `SELECT conrelid::regclass, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace IN ${OWN} AND contype <> 'n'`,
  "SELECT indexdef FROM pg_indexes WHERE schemaname <> 'pg_catalog'",
  'SELECT pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE NOT tgisinternal',
  `SELECT oid::regprocedure, prokind, provolatile, CASE prokind WHEN 'f' THEN prosrc END FROM pg_proc
    WHERE pronamespace IN ${OWN} AND prolang <> 12 AND ${NO_EXTENSION('oid')}`,
  'SELECT sequencename, data_type, start_value, increment_by, last_value FROM pg_sequences',
  'SELECT tablename, policyname, cmd, roles, qual FROM pg_policies',
  "SELECT rulename FROM pg_rules WHERE schemaname <> 'pg_catalog' UNION SELECT stxname FROM pg_statistic_ext",
  `SELECT pg_describe_object(classoid, objoid, objsubid), description FROM pg_description
    WHERE objoid >= 16384 AND classoid <> 'pg_extension'::regclass AND ${NO_EXTENSION('objoid')}`,
  'SELECT oid, md5(lo_get(oid)) FROM pg_largeobject_metadata',
];

/** The database's objects and rows, and the uploads, read without any code of the dumps. */
export async function contentsOf(home) {
  const lines = await inDatabase(home.LOCUS_DATA_ROOT, home, (store) =>
    store.transaction(async (inside) => {
      await inside.rows("SET LOCAL TIME ZONE 'UTC'; SET LOCAL extra_float_digits = 3");
      const tables = await inside.rows(
        `SELECT oid::regclass::text FROM pg_class WHERE relkind IN ('r', 'v', 'm') AND relnamespace IN ${OWN}`,
      );
      const found = [];
      for (const select of [...STRUCTURE, ...tables.map(([name]) => `SELECT '${name}', * FROM ONLY ${name}`)])
        found.push(...(await inside.rows(`SELECT found::text FROM (${select}) found`)).flat());
      return found;
    }),
  );
  const cwd = home.LOCUS_DATA_ROOT;
  const files = globSync('**', { cwd, dot: true, ignore: ['.locus/data'] });
  return [...lines, ...files.map((file) => `${file} ${readFileSync(join(cwd, file), 'latin1')}`)]
    .map((line) => (line.length > 2000 ? `${line.slice(0, 100)} ${hash('md5', line)}` : line))
    .sort();
}
