// What a dump holds, in each direction between the two databases.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sql } from '../packages/runtime/database/sql.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { contentsOf, inDatabase, newHome, upload } from './storage.ts';
import { AWKWARD, fixture, project, setUp } from './support.ts';

const app = project(fixture('backup.locus'));
const LARGE = 'line\n'.repeat(300_000);
let home, expected, urls;

/** As text, so that no value passes through JavaScript's numbers. */
function samples() {
  const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', ''));
  const float = fc.double().map((value) => (Object.is(value, -0) ? '-0' : String(value)));
  const decimal = fc.tuple(fc.bigInt(), fc.nat()).map(([whole, fraction]) => `${whole}.${fraction}00`);
  const json = fc.oneof(fc.constant('null'), decimal, text.map(JSON.stringify), fc.constant('{"a": [null, {}]}'));
  const big = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String);
  const time = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
  const single = [text, big, float, decimal, time.map((date) => date.toISOString()), json, fc.uuid(), fc.boolean()];
  const lists = [text, float, decimal, json].map((item) => fc.array(fc.option(item), { maxLength: 3 }));
  return [
    ...fc.sample(fc.tuple(...single.map((value) => fc.option(value)), ...lists), { seed: 14, numRuns: 300 }),
    [
      `${AWKWARD}\r\n\u2028\\N`,
      '0',
      '-0',
      'NaN',
      'infinity',
      'null',
      null,
      null,
      ['NULL', '', null],
      ['5e-324'],
      [],
      ['null', null],
    ],
    [LARGE, null, 'NaN', null, null, null, null, null, [], ['-Infinity'], [], []],
  ];
}

setUp(test, async () => {
  home = await newHome('PGlite');
  succeeded(app.locus('db migrate', home));
  app.write({ 'migrations/30000101000000_own.sql': fixture('backup.sql') });
  // No migration knows of this entity.
  app.write({ 'draft.locus': 'database { entity Draft { title: String } }' });
  const dev = await Server.dev(app, home);
  await dev.must('POST /api/draft', { title: 'Unwritten' });
  await dev.must('POST /api/team', { name: 'Été', tags: { create: [{ label: 'a' }, { label: 'b' }] } });
  await dev.must('POST /api/tag', { label: 'gone' });
  await dev.must('DELETE /api/tag/3');
  urls = [await upload(dev, 'Cover', 'small'), await upload(dev, 'Scan', LARGE)];
  await dev.stop();
  await inDatabase(home.LOCUS_DATA_ROOT, home, async (store) => {
    for (const row of samples())
      await store.rows({
        text: `INSERT INTO "Sample" (text, big, float, decimal, time, json, uuid, flag, texts, floats, decimals, jsons)
          VALUES (${row.map((_, at) => `$${at + 1}`).join()})`,
        values: row,
      });
    await store.rows(`INSERT INTO "Club" ("teamId") VALUES (2);
      INSERT INTO "Player" (id, name, "clubId", "mentorId") VALUES (1, 'Ada', 1, 2), (2, 'Bo', 1, 1), (3, 'Cy', 1, 3);
      UPDATE "Team" SET "captainId" = 1;
      CREATE TABLE "Side show".acts AS SELECT 'sad'::mood`);
    await store.rows(sql`SELECT lo_from_bytea(900001, ${Buffer.from(LARGE)})`);
  });
  expected = await contentsOf(home);
});

for (const [from, to] of [
  ['PGlite', 'PostgreSQL'],
  ['PostgreSQL', 'PostgreSQL'],
  ['PostgreSQL', 'PGlite'],
  ['PGlite', 'PGlite'],
])
  test(`every object, value, sequence and upload moves from ${from} to ${to}`, async () => {
    assert.match(
      succeeded(app.locus('db dump app.dump', home)).output,
      /^Dumped 322 rows, 0 workflow runs and 2 uploaded files from .*\n$/,
    );
    home = await newHome(to);
    assert.match(succeeded(app.locus('db restore app.dump', home)).output, /^Restored 322 rows.*\n$/);
    assert.equal(await contentsOf(home), expected);
    succeeded(app.locus('db restore app.dump --replace', home));
    assert.equal(await contentsOf(home), expected);
  });

test('the app goes on where it was, in a schema of another name too', async () => {
  home = await newHome('PostgreSQL');
  const rows = (statement) => inDatabase('.', home, (store) => store.rows(statement));
  await rows('CREATE SCHEMA "My.app"; ALTER ROLE CURRENT_USER SET search_path = "My.app"');
  succeeded(app.locus('db restore app.dump', home));
  succeeded(app.locus('db dump again.dump', home));
  succeeded(app.locus('db restore again.dump --replace', home));
  assert.equal(await rows("SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace"), []);
  const dev = await Server.dev(app, home);
  assert.not.match(dev.output, 'Database:');
  assert.is((await dev.must('POST /api/tag', { label: 'next' })).id, 4);
  await dev.must('POST /api/team', { name: 'Third' });
  assert.equal(await rows('SELECT id, ticket::int, line::text FROM audit ORDER BY id'), [
    [1, 100, 'Seeded'],
    [2, 105, 'Été'],
    [3, 110, 'Third'],
  ]);
  assert.is((await dev.send(`GET ${urls[0]}`)).text, 'small');
  assert.ok((await dev.send(`GET ${urls[1]}`)).text === LARGE);
  await dev.stop();
  assert.match(succeeded(app.locus('db migrate', home)).output, /^ {2}Create Draft\nWrote/);
});

test.run();
