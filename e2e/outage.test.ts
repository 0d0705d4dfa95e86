// Losing the app's own database is never a step's failure, and repeats none of its writes.
import pg from 'pg';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Postgres, query } from '../tools/testing/postgres.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { startHttp, startRelay } from './peers.ts';
import { project, setUp } from './support.ts';

const app = project(`database {
  entity Plain { }  entity Atomic { }  entity Sluggish { }  entity Done { of: String }
  entity Team { people: has_many Person }  entity Person { team: belongs_to Team? }
}
action finish(of: String) {
  try {
    find(Done, take: 1)
    create(Done, { of: of })
  } catch { throw new Error("The step met the outage.") }
}
action callAndFinish(of: String) {
  await fetch(process.env.PEER + "/" + of)
  finish(of)
}
action dawdle() { await new Promise(resolve => setTimeout(resolve, 1500)) }
workflow OnPlain { trigger { on:create(Plain) } steps { delay { for: 300ms }  run callAndFinish("plain-" + record.id) } }
workflow OnAtomic { trigger { on:create(Atomic) } steps { delay { for: 300ms }  db_tx { run finish("atomic-" + record.id) } } }
workflow OnSluggish { trigger { on:create(Sluggish) } steps { db_tx { run dawdle() } } }`);

let postgres, database, relay, peer, server;
const sql = (text) => query(database, text);

/** Waits for all runs, and gives what they wrote. None may have failed, nor used up an attempt. */
async function outcome() {
  await eventually(
    'the runs to end',
    async () => (await sql('SELECT FROM "locus.runs" WHERE finished IS NULL')).length === 0,
  );
  assert.equal(await sql(`SELECT error FROM "locus.runs" WHERE status <> 'succeeded'`), []);
  assert.equal(await sql(`SELECT id FROM "locus.steps" WHERE id ~ '[!#]'`), []);
  return (await sql('DELETE FROM "Done" RETURNING "of"')).map(({ of }) => of).sort();
}

async function start(kind) {
  return `${kind}-${(await server.must(`POST /api/${kind}`, {})).id}`;
}

setUp(test, async () => {
  postgres = await Postgres.launch();
  database = await postgres.database();
  relay = await startRelay(database);
  peer = await startHttp();
  server = await Server.dev(app, { DATABASE_URL: relay.url, PEER: peer.url });
});
test.after(async () => {
  await server.stop();
  peer.close();
});

for (const loses of ['commit', 'answer']) {
  for (const kind of ['plain', 'atomic']) {
    test(`the ${kind} step whose ${loses} is lost writes once`, async () => {
      const lost = relay.lose(loses, /INSERT INTO "Done"/);
      const name = await start(kind);
      await lost;
      assert.equal(await outcome(), [name]);
      assert.is(peer.to(`/${name}`).length, kind === 'plain' ? 1 : 0);
    });
  }
}

test('a run still starts if the engine never hears that it took the job', async () => {
  const lost = relay.lose('answer', /FOR UPDATE[^]*UPDATE "locus_engine"\.workflow_status/);
  const name = await start('atomic');
  await lost;
  assert.equal(await outcome(), [name]);
});

for (const mode of ['fast', 'immediate']) {
  test(`150 runs each write once through a restart in the mode ${mode}`, async () => {
    const names = [];
    for (let index = 0; index < 150; index++) names.push(await start(index % 2 ? 'plain' : 'atomic'));
    postgres.stop(mode);
    await new Promise((resolve) => setTimeout(resolve, 700));
    postgres.start();
    assert.equal(await outcome(), names.sort());
  });
}

test('a write that the database picks as the victim of a deadlock is done again', async () => {
  for (const entity of ['team', 'person', 'person']) await server.must(`POST /api/${entity}`, {});
  const rival = new pg.Client(database);
  await rival.connect();
  // The side that looks for the deadlock is the one that loses, so the rival must not look.
  await rival.query(`SET deadlock_timeout = '1min'; BEGIN; UPDATE "Person" SET "teamId" = NULL WHERE id = 2`);
  const write = server.send('PATCH /api/team/1?include=people', { people: { connect: [1, 2] } });
  await eventually('the write to wait', async () => (await sql('SELECT FROM pg_locks WHERE NOT granted')).length > 0);
  await rival.query('UPDATE "Person" SET "teamId" = NULL WHERE id = 1; COMMIT').finally(() => rival.end());
  const { status, body } = await write;
  assert.equal([status, body.people.map(({ id }) => id)], [200, [1, 2]]);
});

test("a session that the database ends for the step's own slowness fails the step, and is not repeated for ever", async () => {
  await server.stop();
  const options = encodeURIComponent('-c idle_in_transaction_session_timeout=1s');
  server = await Server.dev(app, { DATABASE_URL: `${database}?options=${options}` });
  await start('sluggish');
  await server.printed(/of OnSluggish failed\. Step 1 \(db_tx\)/);
});

test.run();
