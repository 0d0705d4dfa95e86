// PGlite has no autovacuum and no checkpointer, so Locus has to keep its folder small.
import { randomBytes } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { inDatabase } from './storage.ts';
import { newDatabase, project, setUp } from './support.ts';

const app = project('database { entity Note { text: Text }  entity Item { n: Integer } }');
const cluster = app.path('.locus/data/postgres');
const noise = (length) => randomBytes(length * 0.75).toString('base64');
const rows = (statement) => inDatabase(app.root, {}, (store) => store.rows(statement));
let emptyTables;

function megabytes(folder) {
  const files = readdirSync(join(cluster, folder), { recursive: true });
  const sizes = files.map((file) => statSync(join(cluster, folder, file), { throwIfNoEntry: false })?.size ?? 0);
  return sizes.reduce((sum, size) => sum + size) / 2 ** 20;
}

function assertSizes(limits) {
  const [tables, log] = [megabytes('base') - emptyTables, megabytes('pg_wal')];
  assert.ok(tables < limits.tables, `The tables grew by ${tables} MB`);
  assert.ok(log < limits.log, `The log has ${log} MB`);
}

setUp(test, async () => {
  await newDatabase('PGlite', app.root);
  succeeded(app.locus('db migrate'));
  emptyTables = megabytes('base');
});

test('saving a record again and again, 120 MB in all, leaves the tables and the log small', async () => {
  const dev = await Server.dev(app);
  let { text } = await dev.must('POST /api/note', { text: '' });
  for (let saves = 1; saves <= 600; saves++) {
    text = noise(200_000);
    await dev.must('PUT /api/note/1', { text });
    if (saves % 100 === 0) assertSizes({ tables: 30, log: 50 });
  }
  await dev.stop('SIGKILL');
  assert.ok((await rows('SELECT text FROM "Note"')).join() === text);
});

test('the planner gets statistics while a server runs', async () => {
  const dev = await Server.dev(app);
  await rows('INSERT INTO "Item" (n) SELECT n % 7 FROM generate_series(1, 50000) n');
  const distinct = "SELECT n_distinct FROM pg_stats WHERE tablename = 'Item' AND attname = 'n'";
  assert.equal(await eventually('statistics', async () => (await rows(distinct))[0]), [7]);
  await dev.stop();
});

test('a folder that grew without upkeep shrinks when it is opened, even if its counts were lost', async () => {
  emptyTables = megabytes('base');
  const bare = await PGlite.create(cluster);
  const text = noise(1_000_000);
  for (let saves = 0; saves < 100; saves++) await bare.query('UPDATE "Note" SET text = $1', [text]);
  await bare.exec('SELECT pg_stat_force_next_flush()');
  await bare.exec('SELECT pg_stat_reset()');
  await bare.close();
  assert.ok(megabytes('base') - emptyTables > 70 && megabytes('pg_wal') > 70);
  assert.ok((await rows('SELECT text FROM "Note"')).join() === text);
  assertSizes({ tables: 5, log: 35 });
});

test('a server does not keep the rows that it has read', async () => {
  const dev = await Server.dev(app, { NODE_OPTIONS: '--max-old-space-size=128' });
  for (let reads = 0; reads < 200; reads++) assert.is((await dev.must('GET /api/note/1')).text.length, 1_000_000);
  await dev.stop();
});

test.run();
