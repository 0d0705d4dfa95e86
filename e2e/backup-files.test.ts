// The files and pipes of `locus db dump` and `locus db restore`, and what the two refuse.
import { randomBytes } from 'node:crypto';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readEntries } from '../packages/runtime/database/dumps/format.ts';
import { EMBEDDED_MAJOR } from '../packages/runtime/database/embedded/major.ts';
import { query } from '../tools/testing/postgres.ts';
import { LOCUS, Sandbox, succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { contentsOf, inDatabase, newHome } from './storage.ts';
import { fixture, project, setUp } from './support.ts';

/** A dump of version 1, as users keep them. It is never to be written again. */
const VERSION_1 = fileURLToPath(new URL('fixtures/version-1.dump', import.meta.url));
const app = project(fixture('version-1.locus'));
const rows = (env, statement) => inDatabase(env.LOCUS_DATA_ROOT, env, (store) => store.rows(statement));
const asAdministrator = ({ DATABASE_URL }, statement) => query(DATABASE_URL.replace(/\/\/\w+@/, '//locus@'), statement);
const shell = (line, env) => app.run('sh', ['-c', line], { ...env, LOCUS });
const edited = (from, to) => gzipSync(gunzipSync(readFileSync(VERSION_1)).toString().replace(from, to));
let home, before;

function refuses(args, env, message) {
  const { status, output } = app.locus(args, env);
  assert.match(output, message);
  assert.not.match(output, /\n\s+at /);
  assert.is(status, 1);
}

async function entriesOf(path) {
  const entries = [];
  for await (const entry of readEntries({ path, shownAs: 'It' })) entries.push(entry);
  return entries;
}

setUp(test, async () => {
  home = await newHome('PostgreSQL');
  succeeded(app.locus(`db restore ${VERSION_1}`, home));
  before = await contentsOf(home);
});

for (const kind of ['PGlite', 'PostgreSQL'])
  test(`a dump of version 1 opens on ${kind}, with its record, its upload and its waiting run`, async () => {
    const env = await newHome(kind);
    succeeded(app.locus(`db restore ${VERSION_1}`, env));
    const dev = await Server.dev(app, env);
    const { title, price, cover } = await dev.must('GET /api/book/1');
    assert.equal({ title, price }, { title: 'Été', price: '12345678901234567890.10' });
    assert.is((await dev.send(`GET ${cover}`)).text, 'cover');
    assert.match(succeeded(app.locus('workflow:runs', env)).stdout, /Remind +waiting/);
    assert.is((await dev.must('POST /api/book', { title, price, cover })).id, 2);
    await dev.stop();
  });

test('without FILE, a dump goes through a pipe, or to a private file that is named by the time', async () => {
  const next = await newHome('PostgreSQL');
  const line = `node "$LOCUS" db dump | DATABASE_URL=${next.DATABASE_URL} LOCUS_DATA_ROOT=${next.LOCUS_DATA_ROOT} node "$LOCUS" db restore`;
  assert.match(succeeded(shell(line, home)).stderr, 'Dumped 1 row, 1 workflow run and 1 uploaded file');
  assert.equal(await contentsOf(next), before);
  succeeded(shell('node "$LOCUS" db dump > /dev/null', home));
  const [name] = readdirSync(app.root).filter((file) => /^work-\d{8}T\d{6}Z\.dump$/.test(file));
  succeeded(shell('node "$LOCUS" db dump > redirected.dump', home));
  for (const file of [name, 'redirected.dump']) assert.is(statSync(app.path(file)).mode & 0o777, 0o600);
  assert.is(shell('node "$LOCUS" db restore < /dev/null', home).status, 2);
});

test('sources with errors do not stop a dump, and the last good build still says where uploads are', async () => {
  app.build();
  app.write({ 'main.locus': 'database { entity' });
  assert.match(succeeded(app.locus('db dump broken.dump', home)).output, /1 uploaded file[^]*does not build/);
  app.remove('generated');
  app.write({ 'main.locus': `${fixture('version-1.locus')} page {` });
  assert.match(succeeded(app.locus('db dump broken.dump', home)).output, '1 uploaded file');
  app.write({ 'main.locus': fixture('version-1.locus') });
});

test('a database with data is replaced only with the flag, and one with empty tables without it', async () => {
  refuses(`db restore ${VERSION_1}`, home, /already has data, in the table "Book".*--replace/);
  const [started, foreign] = [await newHome('PostgreSQL'), await newHome('PostgreSQL')];
  await (await Server.dev(app, started)).stop();
  await rows(started, 'CREATE EXTENSION citext');
  succeeded(app.locus(`db restore ${VERSION_1}`, started));
  assert.equal(await contentsOf(started), before);
  await rows(foreign, 'CREATE TABLE theirs ()');
  refuses(`db restore ${VERSION_1}`, foreign, 'in the table theirs');
});

test('a file that is no whole dump is refused, and changes nothing', async () => {
  const whole = readFileSync(VERSION_1);
  for (const [content, message] of [
    ['', 'bad.dump is empty'],
    [whole.subarray(0, -3), 'bad.dump is cut short'],
    [edited('{"kind":"end"}\n', ''), 'bad.dump is cut short'],
    [Buffer.concat([whole, whole]), 'bad.dump is damaged'],
    [edited('"path":"covers/', '"path":"../covers/'), /bad\.dump is damaged, in line \d+/],
    ['-- PostgreSQL database dump', 'bad.dump is not a dump of Locus'],
    [gzipSync('-- PostgreSQL database dump'), 'bad.dump is not a dump of Locus'],
    [edited('"version":1', '"version":2'), /version 2.*Update @locus\/nx/],
  ]) {
    app.write({ 'bad.dump': content });
    refuses('db restore bad.dump --replace', home, message);
  }
  refuses('db restore absent.dump', home, 'absent.dump cannot be read');
  refuses('db restore .', home, '. cannot be read');
  assert.equal(await contentsOf(home), before);
});

test('no cut and no changed byte gives other entries', async () => {
  const whole = readFileSync(VERSION_1);
  const expected = await entriesOf(VERSION_1);
  const harms = fc.tuple(fc.nat(whole.length - 1), fc.option(fc.integer({ min: 1, max: 255 }), { freq: 2 }));
  for (const [at, flipped] of fc.sample(harms, { seed: 14, numRuns: 200 })) {
    app.write({
      'bad.dump': flipped ? whole.map((byte, index) => (index === at ? byte ^ flipped : byte)) : whole.subarray(0, at),
    });
    const outcome = await entriesOf(app.path('bad.dump')).catch((error) => error);
    if (outcome instanceof Error) assert.match(outcome.message, /^It is (damaged|cut short|empty|not a dump)/);
    else assert.equal(outcome, expected);
  }
});

test('a restore that fails at its very end keeps the old data, and takes back its uploads', async () => {
  const failing = '{"kind":"sql","object":"extension absent","statements":["CREATE EXTENSION absent"]}\n{"kind":"end"}';
  const other = { kind: 'file', path: `new/er/${'a'.repeat(64)}.txt`, offset: 0, base64: '' };
  app.write({ 'bad.dump': edited('{"kind":"end"}', `${JSON.stringify(other)}\n`.repeat(2) + failing) });
  refuses(
    'db restore bad.dump --replace',
    home,
    /At extension absent, .* Nothing was changed. Check the extension's name/,
  );
  assert.equal(await contentsOf(home), before);
  assert.equal(readdirSync(home.LOCUS_DATA_ROOT), ['covers']);
});

test('a dump that fails leaves the older file, and nothing beside it', async () => {
  app.write({ 'backups/last.dump': 'older' });
  await asAdministrator(home, 'CREATE TABLE secret ()');
  refuses('db dump backups/last.dump', home, /No dump of .* was written: permission denied for table secret/);
  await asAdministrator(home, 'DROP TABLE secret');
  refuses('db dump backups/last.dump', {}, /There is no database in .*LOCUS_DATA_ROOT/);
  refuses('db dump backups', home, 'backups is a folder');
  assert.equal(app.snapshot('backups'), { 'last.dump': 'older' });
});

test("an administrator's extension that nothing needs does not stop a restore", async () => {
  const [hosted, next] = [await newHome('PostgreSQL'), await newHome('PostgreSQL')];
  await asAdministrator(hosted, 'CREATE EXTENSION pg_buffercache; CREATE SCHEMA theirs; CREATE TABLE theirs.secret ()');
  await rows(hosted, 'CREATE TABLE ours AS SELECT 1');
  succeeded(app.locus('db dump hosted.dump', hosted));
  assert.match(
    succeeded(app.locus('db restore hosted.dump', next)).output,
    /Restored 1 row[^]*pg_buffercache was left out/,
  );
});

test('an object that a dump cannot hold is a warning, or an error if another needs it', async () => {
  const env = await newHome('PGlite');
  await rows(env, 'CREATE OPERATOR CLASS own FOR TYPE int4 USING hash AS OPERATOR 1 =, FUNCTION 1 hashint4(int4)');
  assert.match(succeeded(app.locus('db dump odd.dump', env)).stderr, 'cannot hold operator class own');
  await rows(env, 'CREATE TABLE t (n int); CREATE INDEX ON t USING hash (n own)');
  refuses('db dump odd.dump', env, /cannot hold operator class own.*which other objects need/);
});

test('huge rows after tiny ones go through a small heap', async () => {
  const [large, next] = [await newHome('PostgreSQL'), await newHome('PostgreSQL')];
  await rows(
    large,
    `CREATE TABLE wide AS SELECT n, repeat('${randomBytes(8).toString('hex')}', CASE WHEN n > 30000 THEN 65536 ELSE 1 END) AS text
      FROM generate_series(1, 30200) n`,
  );
  const small = { NODE_OPTIONS: '--max-old-space-size=96' };
  succeeded(app.locus('db dump large.dump', { ...large, ...small }));
  succeeded(app.locus('db restore large.dump', { ...next, ...small }));
  const sums = 'SELECT count(*), sum(n), sum(hashtext(text)) FROM wide';
  assert.equal(await rows(next, sums), await rows(large, sums));
});

test('a data folder of another major is left alone, and the message names the way out', async () => {
  const env = await newHome('PGlite');
  const data = new Sandbox().link('data', `${env.LOCUS_DATA_ROOT}/.locus/data`);
  assert.is(data.read('data/postgres/PG_VERSION').trim(), EMBEDDED_MAJOR);
  data.write({ 'data/postgres/PG_VERSION': '17\n' });
  const times = data.times('data/postgres');
  for (const command of ['db migrate', 'db dump other.dump', 'dev --port 0', 'doctor'])
    refuses(command, env, /made by PostgreSQL 17[^]*locus db dump[^]*locus db restore/);
  assert.equal(data.times('data/postgres'), times);
});

test.run();
