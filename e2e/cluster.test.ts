import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Postgres, query } from '../tools/testing/postgres.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { startHttp } from './peers.ts';
import { project, setUp } from './support.ts';

const LIMIT = 8;
const work = (path) =>
  `http_request { url: process.env.PEER + "${path}", body: [record.id, process.env.WHO], allow_insecure: true }`;
const app =
  project(`database { entity Job { } entity Chore { } entity Slow { } entity Sale { } entity Stock { left: Integer } entity Receipt { of: Integer @unique } }
action file(id: Integer) { create(Receipt, { of: id }) }
action take() { const stock = findOne(Stock)  if stock.left > 0 { try { update(stock, { left: stock.left - 1 }) } catch { } create(Receipt, { of: -stock.left }) } }
workflow OnSale { trigger { on:create(Sale) } steps { db_tx { run take() } } }
workflow OnJob { trigger { on:create(Job) } steps { ${work('/job')} } concurrency { group: shared, limit: ${LIMIT} } }
workflow OnChore { trigger { on:create(Chore) } steps { ${work('/chore')} } concurrency { group: shared, limit: ${LIMIT} } }
workflow OnSlow { trigger { on:create(Slow) } steps { ${work('/before')} db_tx { run file(record.id) } ${work('/held')} ${work('/after')} } }`);

let postgres, peer, env;
const servers = {};
const held = [];
let [busy, busiest] = [0, 0];

const launch = async (WHO) => void (servers[WHO] = await Server.start(app, ['dist/server.js'], { ...env, WHO }));
const settled = (count) =>
  eventually(
    `${count} runs to succeed`,
    async () => (await query(env.DATABASE_URL, `SELECT FROM "locus.runs" WHERE status = 'succeeded'`)).length === count,
  );
const callsFor = (id) =>
  ['/before', '/held', '/after'].map((path) => peer.to(path).filter(({ body }) => body[0] === id).length);

/** Starts a run, and waits until it is inside its third step. */
async function hold() {
  const { id } = await Object.values(servers)[0].must('POST /api/slow', {});
  const { who, response } = await eventually('the held call', () => held.pop());
  return { id, who, response };
}

setUp(test, async () => {
  postgres = await Postgres.launch();
  peer = await startHttp(({ path, body }, response) => {
    if (path === '/held') return held.push({ who: body[1], response });
    if (path !== '/job' && path !== '/chore') return false;
    busiest = Math.max(busiest, ++busy);
    // Longer than a poll, so that a server which ignored the limit would be seen.
    return setTimeout(() => response.end(String(--busy)), 120);
  });
  succeeded(app.locus('db migrate', { DATABASE_URL: await postgres.database() }));
  succeeded(app.locus('bundle'));
  env = { DATABASE_URL: await postgres.database(), PEER: peer.url };
  await Promise.all([launch('a'), launch('b')]);
});
test.after(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  peer.close();
});

test('two servers run 500 triggered workflows, each once, within the limit of their group', async () => {
  for (let round = 0; round < 25; round++) {
    await Promise.all(
      Array.from({ length: 20 }, (_, index) =>
        servers[index % 2 ? 'a' : 'b'].must(`POST /api/${index < 10 ? 'job' : 'chore'}`, {}),
      ),
    );
  }
  await settled(500);
  const ids = Array.from({ length: 250 }, (_, index) => index + 1);
  for (const path of ['/job', '/chore'])
    assert.equal(
      peer
        .to(path)
        .map(({ body }) => body[0])
        .sort((a, b) => a - b),
      ids,
    );
  assert.equal([busiest, new Set(peer.to('/job').map(({ body }) => body[1])).size], [LIMIT, 2]);
});

test('the other server takes over the run of one that is killed', async () => {
  const { id, who } = await hold();
  await servers[who].stop('SIGKILL');
  (await eventually('the repeated call', () => held.pop())).response.end();
  await settled(501);
  assert.equal(callsFor(id), [1, 2, 1]);
  await launch(who);
});

test('on SIGTERM the step that is under way ends, and is not repeated', async () => {
  const { id, who, response } = await hold();
  const exit = servers[who].stop();
  await eventually('the port to close', () =>
    servers[who].send('GET /healthz').then(
      () => false,
      () => true,
    ),
  );
  response.end();
  assert.is(await exit, 0);
  await settled(502);
  assert.equal(callsFor(id), [1, 1, 1]);
  await launch(who);
});

test('a step that ends while the database is down is recorded once it is back', async () => {
  const { id, response } = await hold();
  postgres.stop();
  response.end();
  await new Promise((resolve) => setTimeout(resolve, 1000));
  postgres.start();
  await settled(503);
  assert.equal(callsFor(id), [1, 1, 1]);
});

test('transactions that race lose no update', async () => {
  await servers.a.must('POST /api/stock', { left: 25 });
  await Promise.all(
    Array.from({ length: 40 }, (_, index) => servers[index % 2 ? 'a' : 'b'].must('POST /api/sale', {})),
  );
  await settled(543);
  assert.equal(await servers.a.must('GET /api/stock'), [{ id: 1, left: 0 }]);
  assert.is((await servers.a.must('GET /api/receipt?where={"of":{"lt":0}}')).length, 25);
});

test.run();
