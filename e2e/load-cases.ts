// What allowed requests can cost a production server, which runs here with a small heap.
import { connect } from 'node:net';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { query } from '../tools/testing/postgres.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { newDatabase, project, refused, search, setUp } from './support.ts';

const SOURCE = `database {
  entity Book { text: Text  notes: has_many Note }
  entity Note { book: belongs_to Book }
  entity Essay { text: Text }
  entity Blob { json: Json }
  entity Noise { text: Text }
  entity Item { n: Integer }
  entity Invite { code: String }
}
page Home {
  state { said: String = "" }
  on load {
    const ids = Array.from({ length: 3000 }, (_, index) => index * 2 + 1)
    const items = find(Item, where: { id: { in: ids } }, orderBy: { n: "desc" }, skip: 1)
    const essays = find(Essay)
    said = [items.length, items[0].n, items.at(-1).n, essays.length, essays.at(-1).text.length].join(" ")
  }
  ui { <output>{said}</output> }
}`;
const ROWS = `INSERT INTO "Book" (text) VALUES (repeat('lorem ipsum ', 50000));
  INSERT INTO "Note" ("bookId") SELECT 1 FROM generate_series(1, 1000);
  INSERT INTO "Essay" (text) SELECT repeat('é', 100000) FROM generate_series(1, 200);
  INSERT INTO "Blob" (json) SELECT ('[' || repeat('{},', 100000) || '{}]')::jsonb FROM generate_series(1, 70);
  INSERT INTO "Noise" (text) SELECT repeat(chr(1), 100000) FROM generate_series(1, 100);
  INSERT INTO "Item" (n) SELECT generate_series(1, 7000);`;
const ADAPTER = `export function getSession(req, res) {
  if (req.path === '/api/invite' || (req.method !== 'GET' && req.path === '/api/item')) res.sendStatus(403);
  return null;
}`;

export function testLoad(kind) {
  const test = suite(`load on ${kind}`);
  const app = project(SOURCE, {
    'Locus.toml': '[app]\nname = "app"\n[auth]\nadapter = "./auth.js"\n',
    'auth.js': ADAPTER,
  });
  let server, env;

  /** Asks, and reads nothing of the answer. */
  function askOnly(path, times = 1) {
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => undefined);
    socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`.repeat(times));
    return socket;
  }
  const statusOf = async (path) => (await server.send(`HEAD ${path}`)).status;

  setUp(test, async () => {
    env = await newDatabase(kind, app.root);
    succeeded(app.locus('db migrate', env));
    succeeded(app.write({ 'migrations/29990101000000_rows.sql': ROWS }).locus('bundle'));
    server = await Server.start(app, ['--max-old-space-size=256', 'dist/server.js'], env);
  });
  test.after(() => server.stop());

  test('an answer that is too large is refused, whatever makes it so', async () => {
    for (const path of [
      'note?include=book',
      'essay',
      'noise',
      `book/1?${search({ include: { notes: { include: 'book' } } })}`,
    ]) {
      const answer = await server.send(`GET /api/${path}`);
      assert.equal(refused(answer, 400), [' too_large'], path);
      assert.match(answer.text, 'with take');
    }
    assert.is((await server.must('GET /api/note?include=book&take=20')).at(-1).book.text.length, 600_000);
    assert.is((await server.must('GET /api/essay?skip=199')).length, 1, 'skipped records do not count');
  });

  test('a write whose answer is too large is undone, and one whose answer is large is done once', async () => {
    const including = (take) => search({ include: { book: { include: { notes: { take, include: 'book' } } } } });
    refused(await server.send(`POST /api/note?${including(100)}`, { bookId: 1 }), 400);
    const { id } = await server.must(`POST /api/note?${including(10)}`, { bookId: 1 });
    assert.equal(await server.must('GET /api/note?skip=1000'), [{ id, bookId: 1 }]);
  });

  test('many large answers at once fit in memory, also of Json that is far larger when parsed', async () => {
    const paths = ['/api/blob', ...Array(10).fill('/api/essay?take=150')];
    assert.equal(
      await Promise.all(paths.map(statusOf)),
      paths.map(() => 200),
    );
  });

  for (const [clients, times] of [
    [12, 1],
    [1, 12],
  ]) {
    test(`${clients} client(s) that read none of ${times} answer(s) hold a bounded amount, until they leave`, async () => {
      const large = '/api/essay?take=150';
      const sockets = Array.from({ length: clients }, () => askOnly(large, times));
      await eventually('a refusal', async () => (await statusOf(large)) === 429);
      const answer = await server.send(`GET ${large}`);
      assert.equal([refused(answer, 429), answer.headers.get('retry-after')], [[' too_many_requests'], '5']);
      assert.is(await statusOf('/api/essay?take=5'), 200, 'smaller answers still have room');
      for (const socket of sockets) socket.destroy();
      await eventually('room', async () => (await statusOf(large)) === 200);
    });
  }

  test('a page filters by 3,000 ids, and finds more than one answer can hold', async () => {
    const browser = await launchBrowser();
    try {
      const { page } = await openPage(browser, server.url);
      assert.is(await page.locator('output:not(:empty)').textContent(), '2999 5997 1 200 100000');
    } finally {
      await browser.close();
    }
  });

  test('the adapter sees a query in a body as the GET that it is, and an address that is too long says what to do', async () => {
    const headers = { 'x-http-method-override': 'GET', 'content-type': 'application/x-www-form-urlencoded' };
    assert.is((await server.send('POST /api/invite', 'take=1', headers)).status, 403);
    assert.equal(await server.must('POST /api/item', 'take=1', headers), [{ id: 1, n: 1 }]);
    const answer = await server.send(`GET /api/item?where=${'1'.repeat(17_000)}`);
    assert.equal(refused(answer, 431), [' too_large']);
    assert.match(answer.text, 'X-HTTP-Method-Override');
  });

  if (kind === 'PostgreSQL') {
    test('twelve queries that wait do not stall /readyz, and end when their clients leave', async () => {
      const active = async (text) =>
        (
          await query(
            env.DATABASE_URL,
            `SELECT FROM pg_stat_activity WHERE state = 'active' AND pid <> pg_backend_pid() AND query LIKE '%${text}%'`,
          )
        ).length;
      const locked = query(env.DATABASE_URL, 'BEGIN; LOCK "Item"; SELECT pg_sleep(300)').catch(() => undefined);
      await eventually('the lock', () => active('pg_sleep'));
      const sockets = Array.from({ length: 12 }, () => askOnly('/api/item'));
      await eventually('a full pool', async () => (await active('"Item" AS')) === 10);
      assert.is(await statusOf('/readyz'), 200);
      for (const socket of sockets) socket.destroy();
      await eventually('the queries to end', async () => (await active('"Item" AS')) === 0);
      assert.is(await statusOf('/api/book/1'), 200);
      assert.not.match(server.output, 'failed');
      await query(env.DATABASE_URL, `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'`);
      await locked;
    });
  }

  test.run();
}
