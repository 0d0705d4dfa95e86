import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Server, eventually } from '../tools/testing/server.ts';
import { startSmtp } from './peers.ts';
import { newDatabase, project, setUp } from './support.ts';

const SEND = 'send_email { to: record.to, subject: "Hi", body: "Hi" }';
const app =
  project(`database { entity Quick { to: String[] }  entity Slow { to: String[] }  entity Atomic { to: String[] }  entity Once { to: String[] } }
workflow OnQuick { trigger { on:create(Quick) } steps { ${SEND} } retry { max: 3, delay: 50ms } }
workflow OnSlow { trigger { on:create(Slow) } steps { ${SEND} } retry { max: 1, delay: 3s } }
workflow OnAtomic { trigger { on:create(Atomic) } steps { db_tx { ${SEND} } } retry { max: 3, delay: 50ms } }
workflow OnOnce { trigger { on:create(Once) } steps { ${SEND} } }`);

let server, smtp, env;
const offers = new Map();

/** `later2@…` is deferred twice, and `never@…` is refused. */
function answerTo(address) {
  offers.set(address, (offers.get(address) ?? 0) + 1);
  if (address.startsWith('never')) return 550;
  return offers.get(address) <= Number(/^later(\d)/.exec(address)?.[1] ?? 0) ? 451 : undefined;
}

const runs = (...args) => JSON.parse(app.locus(`workflow:runs ${args.join(' ')} --json`, env).stdout);

/** Starts a run, and gives it once it has ended, with the envelope of each mail that was taken. */
async function send(entity, to, meanwhile = async () => undefined) {
  offers.clear();
  smtp.mails.length = 0;
  const count = runs().length;
  await server.must(`POST /api/${entity}`, { to });
  await meanwhile();
  const [{ id }] = await eventually('the run to end', () => {
    const all = runs();
    return all.length > count && all[0].finished && all;
  });
  return { ...runs(id)[0], envelopes: smtp.mails.map(({ recipients }) => recipients) };
}

setUp(test, async () => {
  smtp = await startSmtp(answerTo);
  env = { ...(await newDatabase('PostgreSQL')), SMTP_URL: smtp.url, MAIL_FROM: 'The app <app@example.com>' };
  server = await Server.dev(app, env);
});
test.after(async () => {
  await server.stop();
  smtp.close();
});

for (const entity of ['quick', 'atomic']) {
  test(`a deferred recipient alone gets the mail again, in the workflow on ${entity}`, async () => {
    const { status, envelopes } = await send(entity, [
      'now@example.com',
      'later1@example.com',
      'later3@bücher.example',
    ]);
    assert.is(status, 'succeeded');
    assert.equal(envelopes, [['now@example.com'], ['later1@example.com'], ['later3@bücher.example']]);
    assert.is(new Set(smtp.mails.map(({ messageId, to }) => messageId + to.text)).size, 1, 'all get the same mail');
  });
}

test('the next server knows who has the mail', async () => {
  const { status, envelopes } = await send('slow', ['now@example.com', 'later1@example.com'], async () => {
    await eventually(
      'the run to wait',
      () => runs('--status waiting').length > 0 || offers.get('later1@example.com') > 1,
    );
    await server.stop('SIGKILL');
    server = await Server.dev(app, env);
  });
  assert.equal([status, envelopes], ['succeeded', [['now@example.com'], ['later1@example.com']]]);
});

test('a mail that is still deferred at the last attempt fails its run, and names the recipient', async () => {
  const { status, error } = await send('once', ['now@example.com', 'later1@example.com']);
  assert.is(status, 'failed');
  assert.is(error, 'Step 1 (send_email): The mail server deferred later1@example.com (451 Not taken).');
});

test('a recipient that is refused for good is reported, and not tried again', async () => {
  const { status, steps } = await send('quick', ['never@example.com', 'later1@example.com']);
  assert.equal([status, steps.at(-1).result.rejected], ['succeeded', ['never@example.com']]);
  assert.is(offers.get('never@example.com'), 1);
  assert.match(server.output, 'The mail server refused never@example.com (550 Not taken)');
  assert.match((await send('once', ['never@example.com'])).error, 'refused never@example.com');
});

test('the server and the doctor warn of a password without TLS, and of a missing sender', async () => {
  assert.not.match(server.output, 'warning');
  await server.stop();
  const careless = { ...env, SMTP_URL: smtp.url.replace('//', '//me:hunter2@'), MAIL_FROM: '' };
  server = await Server.dev(app, careless);
  for (const output of [server.output, app.locus('doctor', careless).output]) {
    assert.match(output, /password in SMTP_URL is sent without TLS[^]*requireTLS[^]*MAIL_FROM is not set/);
    assert.not.match(output, 'hunter2');
  }
  await server.stop();
  server = await Server.dev(app, { ...env, SMTP_URL: `${careless.SMTP_URL}?requireTLS=true` });
  assert.not.match(server.output, 'warning');
  assert.equal((await send('once', ['now@example.com'])).envelopes, [], 'the advice keeps the password in');
});

test.run();
