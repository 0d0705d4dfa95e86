// Dumps of a deployed bundle while it serves, and the runs that are under way in them.
import { execFile } from 'node:child_process';
import { cpSync } from 'node:fs';
import { promisify } from 'node:util';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, cleanEnvironment, succeeded } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { startHttp } from './peers.ts';
import { inDatabase, newHome, upload } from './storage.ts';
import { project, setUp } from './support.ts';

const app = project(`database {
  entity Mark { text: String }
  entity Job { name: String }
  entity Nap { }
  entity Letter { }
  entity Debit { credits: has_many Credit }
  entity Credit { debit: belongs_to Debit }
}
upload Cover { field file mime: [text/plain] store path: "covers" naming: uuid }
action mark(text: String) { create(Mark, { text: text }) }

workflow Work {
  trigger { on:create(Job) }
  input { name: String }
  concurrency { group: one, limit: 1 }
  steps {
    db_tx { run mark(name + " began") }
    http_request { url: process.env.PEER + "/work", method: POST, allow_insecure: true }
    db_tx { run mark(name + " ended") }
  }
}
workflow Sleep { trigger { on:create(Nap) } steps { db_tx { run mark("slept") }  delay { for: "8 seconds" }  db_tx { run mark("woke") } } }
workflow Send { trigger { on:create(Letter) } steps { queue_publish { queue: "later", payload: { text: "kept" } } } }`);
const deployed = new Sandbox();

/** It does not block, because this process has to go on writing meanwhile. */
const locus = (args, env) =>
  promisify(execFile)(process.execPath, [LOCUS, ...args], { cwd: app.root, env: cleanEnvironment(env) });
const rows = (home, statement) => inDatabase(home.LOCUS_DATA_ROOT, home, (store) => store.rows(statement));
const unfinished = async (home) =>
  (await rows(home, 'SELECT status FROM "locus.runs" WHERE finished IS NULL ORDER BY 1')).join();

setUp(test, async () => {
  succeeded(app.locus('db migrate', await newHome('PostgreSQL')));
  succeeded(app.locus('bundle'));
  cpSync(app.path('dist'), deployed.path('dist'), { recursive: true });
  app.write({
    'later.locus': 'workflow Read { trigger { later } input { text: String } steps { db_tx { run mark(text) } } }',
  });
});

for (const [from, to] of [
  ['PGlite', 'PostgreSQL'],
  ['PostgreSQL', 'PGlite'],
])
  test(`a dump of a busy server on ${from} is of one moment, and its runs end once on ${to}`, async () => {
    const [silent, answering] = [await startHttp(() => true), await startHttp()];
    const [old, next] = [await newHome(from), await newHome(to)];
    const server = await Server.start(deployed, ['dist/server.js'], { ...old, PEER: silent.url });
    const url = await upload(server, 'Cover', 'cover');
    await server.must('POST /api/job', { name: 'first' });
    await silent.received('/work');
    await server.must('POST /api/job', { name: 'second' });
    await server.must('POST /api/letter', {});
    await server.must('POST /api/nap', {});
    await eventually(
      'a run of each status',
      async () => (await unfinished(old)) === 'queued,running,unclaimed,waiting',
    );

    const writer = { isOn: true };
    const write = async () => {
      do await server.must('POST /api/debit', { credits: { create: [{}, {}] } });
      while (writer.isOn);
    };
    const writing = Promise.all([write(), write()]);
    await locus(['db', 'dump', 'live.dump'], old).finally(() => (writer.isOn = false));
    await writing;
    assert.match(
      (await locus(['db', 'restore', 'live.dump', '--replace'], old).catch((error) => error)).stderr,
      'Stop',
    );
    await server.stop('SIGKILL');

    succeeded(app.locus('db restore live.dump', next));
    const [[debits, credits]] = await rows(
      next,
      'SELECT (SELECT count(*)::int FROM "Debit"), count(*)::int FROM "Credit"',
    );
    assert.ok(debits > 0);
    assert.is(credits, debits * 2);
    const dev = await Server.dev(app, { ...next, PEER: answering.url });
    await eventually('the runs to end', async () => (await unfinished(next)) === '');
    const marks = (await dev.must('GET /api/mark')).map(({ text }) => text).sort();
    assert.equal(marks, ['first began', 'first ended', 'kept', 'second began', 'second ended', 'slept', 'woke']);
    assert.is((await dev.send(`GET ${url}`)).text, 'cover');
    await dev.stop();
    for (const peer of [silent, answering]) peer.close();
  });

test.run();
