// A generated client, against the app that it was made from, and under the type checker.
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../tools/process.ts';
import { installPrograms } from '../tools/testing/installed-workspace.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { assertWrongLines } from './client-support.ts';
import { AWKWARD, fixture, newDatabase, setUp } from './support.ts';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
);

const workspace = new NxWorkspace({
  'shop/Locus.toml': '[app]\nname = "shop"\n[auth]\nadapter = "./auth.js"\n',
  'shop/auth.js': `export const getSession = (req) => (req.get('x-role') ? { role: req.get('x-role') } : null);`,
  'shop/main.locus': fixture('client.locus'),
});
let server, shop, createClient, ApiError;
/** The method and the address of each request of `shop`. */
const sent = [];

/** A test that waits for a command cannot see that the server has closed an idle connection. */
const CLOSING = { connection: 'close' };

setUp(test, async () => {
  succeeded(workspace.nx('g @locus/nx:client client --project shop --name shop-client --skipInstall'));
  succeeded(workspace.nx('build shop-client'));
  workspace.link('node_modules/shop-client', workspace.path('client'));
  ({ createClient, ApiError } = await import(pathToFileURL(workspace.path('client/dist/index.js')).href));
  server = await Server.dev(workspace, await newDatabase('PGlite', workspace.path('shop')), '--src shop');
  shop = createClient({
    baseUrl: `${server.url}/`,
    headers: CLOSING,
    fetch(url, init) {
      sent.push(`${init.method} ${url.replace(server.url, '')}`);
      return fetch(url, init);
    },
  });
});
test.after(() => server.stop());

async function failureOf(call) {
  const error = await call.then(
    () => assert.unreachable('The call succeeded.'),
    (thrown) => thrown,
  );
  assert.instance(error, ApiError);
  return { status: error.status, code: error.code, issues: error.errors.map(({ path, code }) => `${path} ${code}`) };
}

test('a record is created, read, changed, replaced and deleted', async () => {
  const author = await shop.author.create({ name: 'Ada' });
  const post = await shop.post.create({ title: 'One', rank: 3, status: 'live', authorId: author.id });
  assert.equal(await shop.post.get(post.id), post);
  assert.equal(await shop.post.update(post.id, { note: AWKWARD }), { ...post, note: AWKWARD });
  const replaced = await shop.post.replace(post.id, { title: 'Two', authorId: author.id });
  assert.equal(replaced, { ...post, title: 'Two', rank: null, status: 'draft' });
  assert.equal(await shop.post.replace(post.id, replaced), replaced);
  assert.is(await shop.post.delete(post.id), undefined);
  assert.equal(await failureOf(shop.post.get(post.id)), { status: 404, code: 'not_found', issues: [' not_found'] });
});

test('nested writes make and link records, and includes give them', async () => {
  await shop.tag.create({ label: 'old/one?' });
  const author = await shop.author.create(
    {
      name: 'Grace',
      profile: { create: { bio: 'Admiral' } },
      posts: { create: [{ title: 'A', tags: { create: { label: 'new' }, connect: ['old/one?'] } }, { title: 'B' }] },
    },
    { include: { profile: true, posts: { orderBy: { title: 'desc' }, include: { tags: { orderBy: 'label' } } } } },
  );
  assert.is(author.profile.bio, 'Admiral');
  assert.equal(
    author.posts.map(({ title, tags }) => ({ title, tags })),
    [
      { title: 'B', tags: [] },
      { title: 'A', tags: [{ label: 'new' }, { label: 'old/one?' }] },
    ],
  );
  const [b, a] = author.posts;
  const include = { tags: true, parent: true, author: false };
  const linked = await shop.post.update(a.id, { tags: { disconnect: 'new' }, parent: b }, { include });
  assert.equal(linked.tags, [{ label: 'old/one?' }]);
  assert.is(linked.parent.title, 'B');
  assert.not.ok('author' in linked);
  assert.is((await shop.post.update(a.id, { parent: null }, { include })).parent, null);
  assert.is((await shop.tag.get('old/one?', { include: { posts: true } })).posts[0].title, 'A');
  const byName = await shop.post.create({ title: 'C', author: { connect: { name: 'Grace' } } });
  assert.is(byName.authorId, author.id);
});

test('filters, orders and counts pick records', async () => {
  const titles = async (query) => (await shop.post.find(query)).map(({ title }) => title);
  const where = { author: { name: { startsWith: 'gr', mode: 'insensitive' } } };
  assert.equal(await titles({ where, orderBy: { title: 'desc' } }), ['C', 'B', 'A']);
  assert.equal(await titles({ where, orderBy: 'title', skip: 1, take: 1 }), ['B']);
  assert.equal(await titles({ where: { tags: { some: {} }, createdAt: { gt: new Date(0) }, rank: undefined } }), ['A']);
  assert.is((await shop.post.findOne({ where, orderBy: { title: 'desc' } })).title, 'C');
  assert.is(await shop.post.findOne({ where: { title: 'Z' } }), null);
  assert.is(await shop.post.findOne({ where: { id: undefined } }), null);
});

test('values that JSON lacks arrive whole, or are refused', async () => {
  const data = { big: 9223372036854775807n, price: '0.10', time: new Date(0), json: { a: [null] }, ratio: 1 };
  const sample = await shop.sample.create(data);
  assert.equal(sample, {
    ...data,
    id: sample.id,
    big: '9223372036854775807',
    time: '1970-01-01T00:00:00.000Z',
    uuid: null,
    flag: null,
    words: [],
  });
  const { issues } = await failureOf(shop.sample.update(sample.id, { time: new Date(NaN), ratio: NaN }));
  assert.equal(issues, ['time type', 'ratio type']);
  const id = '123e4567-e89b-12d3-a456-426614174000';
  await shop.größe.create({ id, größe: 2 });
  assert.equal(await shop.größe.get(id), { id, größe: 2 });
  assert.is((await shop.class.create({ default: 'd' })).default, 'd');
});

test('a list is read to its end, a page at a time, also for a query too long for an address', async () => {
  const numbers = Array.from({ length: 1100 }, (_, n) => n);
  await shop.batch.create({ items: { create: numbers.map((n) => ({ n })) } });
  for (const [where, method] of [
    [{}, 'GET'],
    [{ n: { in: numbers } }, 'POST'],
  ]) {
    sent.length = 0;
    assert.equal(
      (await shop.item.find({ where, orderBy: 'n' })).map(({ n }) => n),
      numbers,
    );
    assert.equal(
      sent.map((request) => request.split(' ')[0]),
      [method, method],
    );
  }
  const sizes = [];
  for await (const page of shop.item.pages({ pageSize: 400, take: 900 })) sizes.push(page.length);
  assert.equal(sizes, [400, 400, 100]);
});

test('pages get smaller when one is too large for an answer', async () => {
  const { id: batchId } = await shop.batch.create({});
  for (let n = 0; n < 35; n++) await shop.item.create({ n, batchId, text: 'x'.repeat(1e6) });
  const sizes = [];
  for await (const page of shop.item.pages({ where: { batchId } })) sizes.push(page.length);
  assert.equal(sizes, [10, 10, 10, 5]);
});

test('a refusal is an ApiError with the code and the place of each issue', async () => {
  assert.equal(await failureOf(shop.author.create({ name: 'Eve', posts: { create: [{ title: '', status: 'x' }] } })), {
    status: 400,
    code: 'validation_error',
    issues: ['posts.create.0.title length', 'posts.create.0.status enum'],
  });
  assert.equal(await failureOf(shop.author.create({ name: 'Ada' })), {
    status: 409,
    code: 'conflict',
    issues: ['name unique'],
  });
  const error = await shop.author.create({}).catch((thrown) => thrown);
  assert.is(String(error), 'ApiError: name: Required');
});

test("an answer that is not the API's is an error too", async () => {
  for (const status of [200, 502]) {
    const proxied = createClient({ fetch: async () => new Response('<html></html>', { status }) });
    assert.equal(await failureOf(proxied.post.find()), { status, code: 'unexpected_response', issues: [] });
  }
});

test('a key that would name another address is not sent, and a signal ends a call', async () => {
  sent.length = 0;
  for (const key of ['', '..', undefined])
    assert.instance(await shop.tag.delete(key).catch((error) => error), TypeError);
  assert.equal(sent, []);
  assert.is((await shop.post.find({ signal: AbortSignal.abort() }).catch((error) => error)).name, 'AbortError');
});

test('headers carry a session, for a client or for one call', async () => {
  const admin = createClient({ baseUrl: server.url, headers: async () => ({ ...CLOSING, 'X-Role': 'admin' }) });
  const { id } = await admin.author.create({ name: 'Paid', salary: 10.5 });
  assert.equal(await shop.author.get(id), { id, name: 'Paid' });
  assert.is((await shop.author.get(id, { headers: { 'x-role': 'admin' } })).salary, '10.5');
  const asGuest = admin.author.update(id, { salary: 1 }, { headers: { 'x-role': 'guest' } });
  assert.is((await failureOf(asGuest)).code, 'forbidden');
});

test('an upload stores its files', async () => {
  const notes = ['a', 'b'].map((name) => new File([name], `${name}.txt`, { type: 'text/plain' }));
  const files = await shop.$uploads.Cover({ image: new File([PNG], 'c.png', { type: 'image/png' }), extras: notes });
  assert.equal(
    files.map(({ field, name }) => `${field} ${name}`),
    ['image c.png', 'extras a.txt', 'extras b.txt'],
  );
  assert.is((await server.send(`GET ${files[2].url}`)).text, 'b');
  const form = new FormData();
  form.append('image', notes[0]);
  assert.equal((await failureOf(shop.$uploads.Cover(form))).issues, ['image file_mime_invalid']);
});

const COMPILERS = {
  'the newest TypeScript': () => `${REPOSITORY}node_modules/typescript-native/bin/tsc`,
  'TypeScript 5.0': () => `${installPrograms(['typescript@~5.0.4'])}/../typescript/bin/tsc`,
};

for (const [name, find] of Object.entries(COMPILERS))
  test(`${name} takes right calls, and refuses each wrong one`, () => {
    const source = fixture('client-types.txt');
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'nodenext', types: [] };
    workspace.write({ 'use.mts': source, 'tsconfig.json': { compilerOptions, files: ['use.mts'] } });
    assertWrongLines(workspace.run(process.execPath, [find(), '--pretty', 'false']).output, 'use.mts', source);
  });

test.run();
