// What a production server needs between a proxy and a managed database.
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Postgres } from '../tools/testing/postgres.ts';
import { Sandbox, entity, succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { project, setUp } from './support.ts';

const TOML = '[app]\nname = "app"\n[auth]\nadapter = "./auth.js"\n';
const WORDS = 'many words '.repeat(500);
const app = project(`${entity('Note')} page Home { ui { <p>Hi</p> } }`, {
  'Locus.toml': TOML,
  'auth.js': `export function getSession(req, res) {
    if (req.path === '/who') res.json([req.ip, req.protocol, req.hostname]);
    return null;
  }`,
  'public/words.txt': WORDS,
});
const FORWARDED = {
  'x-forwarded-for': '203.0.113.9, 198.51.100.7',
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'shop.example',
};
let postgres, DATABASE_URL;

async function serving(env, work) {
  const server = await Server.start(app, ['dist/server.js'], { DATABASE_URL, ...env });
  await work(server).finally(() => server.stop());
}

/** `fetch` would unpack the body, and hide the headers about the connection. */
function rawGet({ url }, path, headers) {
  return new Promise((resolve) =>
    get(
      url + path,
      { headers },
      (response) =>
        void response
          .toArray()
          .then((chunks) => resolve({ ...response.headers, status: response.statusCode, body: Buffer.concat(chunks) })),
    ),
  );
}

function refusalToStart(env) {
  const { status, output } = app.run(process.execPath, ['dist/server.js'], { DATABASE_URL, PORT: '0', ...env });
  assert.is(status, 1);
  assert.not.match(output, /\bat .*:\d+:\d+/);
  return output;
}

setUp(test, async () => {
  postgres = await Postgres.launch();
  DATABASE_URL = await postgres.database();
  for (const command of ['db migrate', 'bundle']) succeeded(app.locus(command, { DATABASE_URL }));
});

for (const [LOCUS_TRUST_PROXY, expected] of [
  [undefined, ['127.0.0.1', 'http', '127.0.0.1']],
  ['1', ['198.51.100.7', 'https', 'shop.example']],
  ['loopback, 198.51.100.0/24', ['203.0.113.9', 'https', 'shop.example']],
  ['198.51.100.0/24', ['127.0.0.1', 'http', '127.0.0.1']],
]) {
  test(`with LOCUS_TRUST_PROXY as ${LOCUS_TRUST_PROXY}, a request is from ${expected[0]}`, () =>
    serving({ LOCUS_TRUST_PROXY }, async (server) => {
      const { body, headers } = await server.send('GET /who', undefined, FORWARDED);
      assert.equal(body, expected);
      assert.is(headers.has('strict-transport-security'), expected[1] === 'https');
    }));
}

test('a setting that makes no sense stops the start, with its fix', () => {
  assert.match(refusalToStart({ LOCUS_TRUST_PROXY: 'true' }), 'the number of proxies in front of the app, such as 1');
  assert.match(refusalToStart({ LOCUS_KEEP_ALIVE_SECONDS: '5s' }), 'LOCUS_KEEP_ALIVE_SECONDS must be a number');
});

test("an idle connection outlasts a load balancer's", async () => {
  const keepAlive = async (server) => (await rawGet(server, '/healthz'))['keep-alive'];
  await serving({}, async (server) => assert.is(await keepAlive(server), 'timeout=620'));
  await serving({ LOCUS_KEEP_ALIVE_SECONDS: '905' }, async (server) =>
    assert.is(await keepAlive(server), 'timeout=905'),
  );
});

test('answers and files are compressed for a client that asks, but ranges are not', () =>
  serving({}, async (server) => {
    const note = await server.must('POST /api/note', { title: WORDS });
    const gzip = { 'accept-encoding': 'gzip' };
    for (const [path, text] of [
      ['/api/note', JSON.stringify([note])],
      ['/words.txt', WORDS],
    ]) {
      const packed = await rawGet(server, path, gzip);
      assert.equal([gunzipSync(packed.body).toString(), packed.vary], [text, 'Accept-Encoding']);
      assert.is((await rawGet(server, path)).body.toString(), text);
      assert.is((await rawGet(server, path, { ...gzip, 'if-none-match': packed.etag })).status, 304);
    }
    const range = await rawGet(server, '/words.txt', { ...gzip, range: 'bytes=0-1999' });
    assert.equal([range.status, range.body.toString()], [206, WORDS.slice(0, 2000)]);
    assert.not((await rawGet(server, '/api/note', { ...gzip, 'sec-fetch-site': 'cross-site' }))['content-encoding']);
  }));

test('pages get the headers that break nothing, and frames are refused only where the app says so', async () => {
  await serving({}, async (server) => {
    const page = await rawGet(server, '/');
    assert.equal(
      [page['x-content-type-options'], page['referrer-policy']],
      ['nosniff', 'strict-origin-when-cross-origin'],
    );
    assert.equal([page['x-frame-options'], page['content-security-policy']], [undefined, undefined]);
    assert.match((await rawGet(server, '/api/note'))['content-security-policy'], "default-src 'none'");
  });
  succeeded(app.write({ 'Locus.toml': TOML.replace('[auth]', 'embeddable = false\n[auth]') }).locus('bundle'));
  await serving({}, async (server) => assert.is((await rawGet(server, '/'))['x-frame-options'], 'SAMEORIGIN'));
  const folder = new Sandbox();
  succeeded(folder.locus('new shop'));
  assert.match(folder.read('shop/Locus.toml'), /^embeddable = false$/m);
});

test('each failure of TLS to the database names a fix that works', async () => {
  const using = (settings, host = 'localhost') => ({
    DATABASE_URL: `${DATABASE_URL.replace('127.0.0.1', host)}?${settings}`,
  });
  assert.match(refusalToStart(using('sslmode=verify-full')), 'set sslmode=disable');
  const certificate = app.write({ 'ca.pem': readFileSync(postgres.useTls()) }).path('ca.pem');
  const verified = `sslmode=verify-full&sslrootcert=${certificate}`;
  assert.match(refusalToStart({}), 'add sslmode=verify-full');
  assert.match(
    refusalToStart(using('sslmode=verify-full')),
    /self.signed certificate.*sslrootcert=PATH.*sslmode=no-verify/,
  );
  assert.match(refusalToStart(using(`${verified}.gone`)), 'Correct sslrootcert');
  assert.match(refusalToStart(using(verified, '127.0.0.1')), 'for another host');
  for (const env of [
    using(verified),
    using('sslmode=no-verify'),
    using(`uselibpqcompat=true&sslmode=verify-ca&sslrootcert=${certificate}`, '127.0.0.1'),
  ])
    await serving(env, async (server) => assert.is((await server.send('GET /readyz')).status, 200));
});

test.run();
