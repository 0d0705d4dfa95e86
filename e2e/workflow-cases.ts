import { createHmac } from 'node:crypto';
import { execFile } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, cleanEnvironment, succeeded } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { startHttp, startSmtp } from './peers.ts';
import { AWKWARD, fixture, newDatabase, project, refused, setUp } from './support.ts';

const sign = (body, secret = 'hush') => ({
  'x-locus-signature': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
});

export function testWorkflows(kind) {
  const test = suite(`workflows on ${kind}`);
  const app = project(fixture('workflows.locus'), {
    'locus.plugins.js': fixture('step-plugins.js'),
    'stamp.ts': `import { definePlugin } from '@locus/nx';
      export default definePlugin(({ prefix }: { prefix: string }) => ({
        name: 'stamp', capabilities: { workflowSteps: [{ kind: 'stamp', run: async ({ fields }) => prefix + fields.text }] } }));`,
    'mail/hello.html': '<p>Hello, {{name}}</p>',
  });
  let server, peer, smtp, env;
  const meeting = [];

  /** It does not block, because this process has to answer the workflow's calls meanwhile. */
  const locus = (...args) =>
    new Promise((resolve) =>
      execFile(
        process.execPath,
        [LOCUS, ...args],
        { cwd: app.root, env: cleanEnvironment(env) },
        (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, output: stdout + stderr }),
      ),
    );
  const runs = async (name) => JSON.parse((await locus('workflow:runs', name, '--json')).stdout);
  const reaches = (name, status) =>
    eventually(`${name} to be ${status}`, async () => (await runs(name)).find((run) => run.status === status));
  const bodies = async (path, count) => (await peer.received(path, count)).map(({ body }) => body);
  const marks = async () => (await server.must('GET /api/mark')).map(({ text }) => text);
  function start(queue, input) {
    const body = JSON.stringify({ queue, input });
    return server.must('POST /api/webhooks/Hook', body, sign(body));
  }
  async function failureOf(name, input) {
    const from = server.output.length;
    await start(name, input);
    return (await server.printed(new RegExp(`of ${name} failed. (.*)\n`), from))[1];
  }
  async function restart(signal) {
    await server.stop(signal);
    server = await Server.dev(app, env);
  }

  setUp(test, async () => {
    peer = await startHttp(({ path, body }, response) => {
      // Neither side of a meeting is answered until both are there.
      if (path === '/meet' && meeting.push([response, body]) === 2)
        for (const [waiting, own] of meeting.splice(0))
          waiting.setHeader('content-type', 'application/json').end(JSON.stringify(own));
      if (path === '/retry/fails') return response.writeHead(503).end();
      if (path === '/huge') return response.end(Buffer.alloc(6 * 1024 ** 2));
      if (path === '/moved') return response.writeHead(302, { location: '/landed' }).end();
      return path === '/meet' || path === '/slow' || (path === '/durable/hang' && peer.to(path).length === 1);
    });
    smtp = await startSmtp();
    env = {
      ...(await newDatabase(kind, app.root)),
      PEER: peer.url,
      SMTP_URL: smtp.url,
      HOOK_SECRET: 'hush',
      STAMP_PREFIX: '#',
    };
    server = await Server.dev(app, env);
  });
  test.after(async () => {
    await server.stop();
    peer.close();
    smtp.close();
  });

  test('entity triggers fire for committed writes only, cascades included', async () => {
    await server.send('POST /api/author', { name: 'undone', posts: { connect: 999 } });
    const { id } = await server.must('POST /api/author', { name: 'Ada', posts: { create: { title: 'Notes' } } });
    assert.equal(await bodies('/created'), [{ id, name: 'Ada', seen: false }]);
    await server.must(`PATCH /api/author/${id}`, { name: 'Lovelace' });
    await peer.received('/updated', 2);
    await server.must(`DELETE /api/author/${id}`);
    assert.equal(await bodies('/deleted'), ['Notes']);
    assert.equal(
      [(await runs('Created')).length, (await runs('Updated')).length],
      [1, 2],
      'an update that changes nothing starts no run',
    );
  });

  test('a webhook needs a right signature, and a secret that is set', async () => {
    for (const headers of [{}, sign('{}', 'other'), sign('{ }'), { 'x-locus-signature': 'sha256=00' }])
      refused(await server.send('POST /api/webhooks/Hook', '{}', headers), 401);
    refused(await server.send('POST /api/webhooks/Unset', '{}', sign('{}', '')), 401);
    refused(await server.send('POST /api/webhooks/Hook', '{', sign('{')), 400);
    refused(await server.send('POST /api/webhooks/Flow', '{}', sign('{}')), 404);
    assert.match(server.output, 'UNSET_SECRET is not set');
    assert.equal(await runs('Hook'), []);
  });

  test('queues, parallel steps, loops, branches and the steps of plugins', async () => {
    await start('flows', { words: ['a', 'b'] });
    assert.equal(await bodies('/flow'), [[200, '#leftright', ['hey youhey you', ['a', 'b']]]]);
    assert.equal(await bodies('/word'), ['a', 'B']);
    assert.match(server.output, '[Flow shout] shouting');
    assert.is(await failureOf('Flow', {}), 'The input words: Required');
  });

  test('a failing step is retried with backoff, and then on_error runs', async () => {
    assert.match(
      await failureOf('Retrying'),
      /^Step 2 \(http_request\): GET http:\S+ failed: the answer has status 503$/,
    );
    const calls = peer.to('/retry/fails');
    assert.equal(
      calls.slice(1).map(({ at }, index) => at - calls[index].at >= 150 * 2 ** index),
      [true, true, true],
    );
    assert.is(new Set(calls.map(({ headers }) => headers['idempotency-key'])).size, 1);
    assert.equal([peer.to('/retry/before').length, peer.to('/recovered').length, peer.to('/never').length], [1, 1, 0]);
  });

  test('db_tx rolls back whole, and then on_failure runs', async () => {
    await failureOf('Atomic');
    assert.equal((await bodies('/recovered', 2))[1], { message: 'Halfway', step: '1 (db_tx)' });
    assert.equal([await marks(), await runs('Fortnight')], [[], []]);
  });

  test('mail is escaped, and takes no header or recipient from its values', async () => {
    await start('Mail', { to: 'ada@example.com', subject: 'Grüße', name: AWKWARD });
    const [{ recipients, subject, html }] = await eventually('a mail', () => smtp.mails.length > 0 && smtp.mails);
    assert.equal([recipients, subject], [['ada@example.com'], 'Grüße']);
    assert.match(html, /^<p>Hello, &lt;[^<>"']*😀<\/p>\s*$/u);
    assert.match(
      await failureOf('Mail', { to: 'ada@example.com', subject: 'Hi\r\nBcc: eve@example.com' }),
      'line break',
    );
    for (const to of [
      'ada@example.com\r\nBcc: eve@example.com',
      'ada@example.com, eve@example.com',
      { address: 'eve@example.com' },
    ])
      assert.match(await failureOf('Mail', { to, subject: 'Hi' }), "'to' must be an email address");
    assert.is(smtp.mails.length, 1);
  });

  test('a request has a timeout and a size limit, follows redirects, and needs HTTPS', async () => {
    assert.match(await failureOf('Fetch', { path: '/slow' }), 'no whole answer within 1000 ms');
    assert.match(await failureOf('Fetch', { path: '/huge' }), 'more than 5242880 bytes');
    assert.match(await failureOf('Strict'), 'is not HTTPS');
    await start('Fetch', { path: '/moved' });
    await peer.received('/landed');
  });

  test('after SIGKILL, a run resumes after its last finished step, and a fresh trigger is not lost', async () => {
    await start('Durable');
    await peer.received('/durable/hang');
    await server.must('POST /api/author', { name: 'Last' });
    await restart('SIGKILL');
    assert.equal(await bodies('/durable/last'), [[0, 'bigint', true]]);
    assert.equal([peer.to('/durable/first').length, peer.to('/durable/hang').length, await marks()], [1, 2, ['once']]);
    await eventually('the trigger', () => peer.to('/created').some(({ body }) => body.name === 'Last'));
  });

  test('a retry can wait for a time that is no whole number of milliseconds', async () => {
    await start('Fraction');
    assert.ok(new Date((await reaches('Fraction', 'waiting')).until) - Date.now() > 9_000_000);
  });

  test('a delay outlasts a restart, and is not begun again', async () => {
    await Promise.all([start('Fortnight'), start('Sleeper', { name: 'a' })]);
    const [{ at: asleep }] = await peer.received('/sleep/a');
    const { until } = await reaches('Fortnight', 'waiting');
    await restart('SIGKILL');
    assert.ok((await peer.received('/woke/a'))[0].at - asleep >= 4000);
    assert.equal([peer.to('/sleep/a').length, (await runs('Fortnight'))[0].until], [1, until]);
  });

  test('a waiting run goes on with the new source, unless its finished steps have moved', async () => {
    const source = (steps) => ({ 'changing.locus': `workflow Changing { trigger { manual } steps { ${steps} } }` });
    async function across(before, after) {
      const count = peer.to('/changing').length;
      await server.after(() => app.write(source(before)));
      await start('Changing');
      await peer.received('/changing', count + 1);
      await setTimeout(300);
      // The edit is made while no server runs, so the wait cannot end before it.
      await server.stop();
      app.write(source(after));
      server = await Server.dev(app, env);
    }
    const opening = 'run tell("/changing") delay { for: 3s }';
    await across(`${opening} run tell("/old")`, `${opening} run tell("/new")`);
    await peer.received('/new');
    await across(opening, `run mark("first") ${opening}`);
    await server.printed(/The workflow changed while this run waited: the step was 'run tell', and is now 'run mark'/);
    assert.equal([peer.to('/old').length, peer.to('/changing').length], [0, 2]);
  });

  test('a message that nobody listens for is kept until somebody does', async () => {
    await start('later', 7);
    await reaches('queue:later', 'unclaimed');
    app.write({
      'later.locus': 'workflow Listener { trigger { later } input { payload } steps { run tell("/later", payload) } }',
    });
    assert.equal(await bodies('/later'), [7]);
  });

  test('workflow:run prints each step, beside a server and without one', async () => {
    const run = () => locus('workflow:run', 'Flow', '--inputs', '{"words":["x"],"loud":true}');
    const expected = /\n {2}2\.1\.1\[0\] run tell: done\n[^]* {2}3 stamp: '#leftright'\n[^]*Flow succeeded\.\n$/;
    assert.match((await run()).output, expected);
    await server.stop();
    assert.match((await run()).output, expected);
    const failed = await locus('workflow:run', 'Atomic');
    assert.equal([failed.status, failed.stdout.split('\n').at(-2)], [1, 'Atomic failed. Step 1 (db_tx): Halfway']);
    assert.match(
      (await locus('workflow:runs', '--status', 'failed', '--limit', '1')).stdout,
      /^\S+ +\S+ +Atomic +failed +Step 1 \(db_tx\): Halfway\n$/,
    );
    assert.is(
      (await locus('workflow:runs', 'Flw')).stdout,
      "No run was found. There is no workflow 'Flw'. Did you mean 'Flow'?\n",
    );
    assert.is((await locus('workflow:runs', 'Atomic', '--status', 'waiting')).stdout, 'No run was found.\n');

    const before = peer.to('/meet').length;
    assert.match(
      (await locus('workflow:run', 'Flow', '--dry-run', '--inputs', '{"words":[]}')).stdout,
      /4 shout 2 "hey you"\n[^]*nothing was run/,
    );
    assert.is(peer.to('/meet').length, before);
    for (const [args, complaint] of [
      [['Flw'], "Did you mean 'Flow'?"],
      [['Flow'], 'The input words: Required'],
      [['Flow', '--inputs', '{"words":"x"}'], 'Expected a list'],
      [['Flow', '--inputs', '{"word":[]}'], "no input 'word'"],
      [['Created', '--dry-run'], "Created has no 'record' in this run"],
      [['Flow', '--inputs', '[]'], 'must be a JSON object'],
    ])
      assert.match((await locus('workflow:run', ...args)).output, complaint);
  });

  test('without SMTP_URL, development writes mail to files', async () => {
    env.SMTP_URL = '';
    succeeded(await locus('workflow:run', 'Mail', '--inputs', '{"to":"ada@example.com","subject":"Filed"}'));
    const file = readdirSync(app.path('.locus/mail')).find((name) => name.endsWith('.eml'));
    assert.match(app.read(`.locus/mail/${file}`), 'Subject: Filed');
  });

  test("the bundle runs plugins' steps and has its templates, away from the project", async () => {
    succeeded(await locus('db', 'migrate'));
    succeeded(await locus('bundle'));
    const machine = new Sandbox();
    cpSync(app.path('dist'), machine.path('dist'), { recursive: true });
    server = await Server.start(machine, ['dist/server.js'], {
      ...env,
      ...(await newDatabase(kind, machine.root)),
      SMTP_URL: smtp.url,
      STAMP_PREFIX: '@',
    });
    const count = peer.to('/flow').length;
    await start('flows', { words: [] });
    assert.is((await bodies('/flow', count + 1))[count][1], '@leftright');
    await start('Mail', { to: ['a@example.com', 'b@example.com'], subject: 'Hi', name: 'both' });
    assert.match((await eventually('a mail', () => smtp.mails[1])).html, 'Hello, both');
    assert.is(await server.stop(), 0);
  });

  test.run();
}
