// What the runtime relies on in `pg` and PostgreSQL.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { openStore } from '../packages/runtime/database/connection.ts';
import { query } from '../tools/testing/postgres.ts';
import { newDatabase } from './support.ts';

const { DATABASE_URL } = await newDatabase('PostgreSQL');
await query(DATABASE_URL, "CREATE TABLE kept (n integer); ALTER ROLE CURRENT_USER SET DateStyle = 'German'");
process.env.DATABASE_URL = DATABASE_URL;
const store = await openStore('.');
test.after(() => store.close());

test("times are read whatever the server's style for dates", async () => {
  const time = '2030-01-31T09:00:00.000Z';
  assert.equal(await store.rows(`SELECT '${time}'::timestamptz`), [[new Date(time)]]);
});

test('a transaction fails if a statement in it did, even if that was caught', async () => {
  const outcome = store.transaction(async (inside) => {
    await inside.rows('INSERT INTO kept VALUES (1)');
    await inside.rows('SELECT 1 / 0').catch(() => undefined);
  });
  assert.match(await outcome.catch(({ message }) => message), 'Nothing was kept');
  assert.equal(await store.rows('SELECT n FROM kept'), []);
});

test('statements that a transaction gets at once run in order, and without a warning', async () => {
  const warnings = [];
  process.on('warning', ({ message }) => warnings.push(message));
  const count = 'INSERT INTO kept SELECT count(*) FROM kept RETURNING n';
  const results = await store.transaction((inside) => Promise.all([0, 1, 2, 3].map(() => inside.rows(count))));
  assert.equal([results.flat(2), warnings], [[0, 1, 2, 3], []]);
});

test.run();
