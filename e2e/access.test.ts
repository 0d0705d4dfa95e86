import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { succeeded } from '../tools/testing/sandbox.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server } from '../tools/testing/server.ts';
import { fixture, project, refused, search, setUp } from './support.ts';

const SOURCE = `database {
  entity Team { name: String  staff: has_many Person inverse: team  audits: has_many Person inverse: auditor }
  entity Person { name: String  salary: Integer? @policy("admin")  team: belongs_to Team?  auditor: belongs_to Team? @policy("admin") }
}
page Home { ui { <p>Open</p> } }
page Payroll(guard: admin, route: "/pay/:year") { ui { <p>Only for admins</p> } }
page Lounge(guard: member) { }`;
const HEAD = '[app]\nname = "app"\n[auth]\njwtSecret = "in-the-file"\n';
const env = { LOCUS_JWT_SECRET: 'from-the-environment' };
const app = project(SOURCE, { 'Locus.toml': `${HEAD}adapter = "./adapter.js"\n`, 'adapter.js': fixture('adapter.js') });

let server, admin, guest;
const signIn = async (role, seconds) => ({
  authorization: `Bearer ${(await server.must('POST /sign-in', { role, seconds })).token}`,
});
const get = (path, as) => server.send(`GET ${path}`, undefined, as);

setUp(test, async () => {
  await seedDatabase(app.root);
  server = await Server.dev(app, env);
  [admin, guest] = [await signIn('admin'), await signIn('guest')];
  await server.must(
    'POST /api/team',
    { name: 't', staff: { create: { name: 'p', salary: 5 } }, audits: { create: { name: 'q' } } },
    admin,
  );
});
test.after(() => server.stop());

test('a field with a policy is left out for those without the role, at any depth', async () => {
  assert.is((await get('/api/person/1', admin)).body.salary, 5);
  const visible = { id: 1, name: 'p', teamId: 1 };
  for (const as of [guest, {}]) {
    assert.equal((await get('/api/person/1', as)).body, visible);
    assert.equal((await get('/api/team?include=staff', as)).body[0].staff, [visible]);
    assert.equal(await server.must('PATCH /api/person/1', { name: 'p' }, as), visible);
  }
});

test('it cannot be filtered by, ordered by, included or written without the role', async () => {
  const reads = [
    ['person', { where: { salary: { gt: 1 } } }],
    ['person', { where: { OR: [{ NOT: { salary: null } }] } }],
    ['person', { orderBy: 'salary' }],
    ['person', { include: 'auditor' }],
    ['person', { where: { auditorId: 1 } }],
    ['person', { orderBy: { auditor: { name: 'asc' } } }],
    ['team', { include: 'audits' }],
    ['team', { where: { staff: { some: { salary: 5 } } } }],
    ['team', { include: { staff: { orderBy: { salary: 'desc' } } } }],
  ];
  for (const [entity, settings] of reads) {
    const path = `/api/${entity}?${search(settings)}`;
    refused(await get(path, guest), 403);
    refused(await get(path), 401);
    assert.is((await get(path, admin)).status, 200, path);
  }
  refused(await server.send('PATCH /api/person/1', { salary: 9 }, guest), 403);
  refused(await server.send('PUT /api/person/1', { name: 'p', salary: null }, guest), 403);
  refused(await server.send('POST /api/team', { name: '', staff: { create: { name: '', salary: 9 } } }, guest), 403);
  refused(await server.send('PATCH /api/team/1', { audits: { set: [] } }, guest), 403);
  await server.must('PUT /api/person/1', { name: 'p', teamId: 1 }, guest);
  assert.is((await get('/api/person/1', admin)).body.salary, 5);
});

test('a guard holds for the page and for its access check', async () => {
  for (const path of ['/pay/2030', '/pay/2030/', '/p%61y//2030', '/_locus/access/Payroll'])
    assert.equal(
      await Promise.all([{}, guest, admin].map(async (as) => (await get(path, as)).status)),
      [401, 403, path.includes('access') ? 204 : 200],
      path,
    );
  assert.is((await get('/lounge', guest)).headers.get('location'), '/join');
  assert.is((await get('/')).status, 200);
});

test('a token that is old, forged or unsigned gives no session', async () => {
  const [, payload] = admin.authorization.split('.');
  const unsigned = `Bearer ${Buffer.from('{"alg":"none"}').toString('base64url')}.${payload}.`;
  for (const authorization of [
    (await signIn('admin', -1)).authorization,
    guest.authorization.replace(/\..*\./, `.${payload}.`),
    unsigned,
  ])
    assert.is((await get('/pay/1', { authorization })).status, 401);
});

test('an adapter that throws refuses, and its words stay in the log', async () => {
  const answer = await get('/api/person', await signIn('broken'));
  refused(answer, 500);
  assert.not.match(answer.text, 'secret');
  await server.printed(/A secret of the adapter\n.*adapter\.js:\d+/);
});

test("the bundle guards a page's code too, and holds no secret", async () => {
  succeeded(app.locus('bundle', env));
  assert.not.match(JSON.stringify([app.snapshot('dist'), app.snapshot()]), /in-the-file|from-the-environment/);
  await server.stop();
  server = await Server.start(app, ['dist/server.js'], env);
  const chunk = readdirSync(app.path('dist/browser/chunks')).find((file) =>
    app.read(`dist/browser/chunks/${file}`).includes('Only for admins'),
  );
  refused(await get(`/_locus/chunks/${chunk}`, guest), 403);
  refused(await get(`/_locus/chunks%2F${chunk}`, guest), 403);
  assert.match((await get(`/_locus/chunks/${chunk}`, admin)).text, 'Only for admins');
  assert.is((await get(`/browser/chunks/${chunk}`)).status, 404);
  await server.stop();
  server = await Server.dev(app, env);
});

test('requireAuth refuses all but the probes and the sign-in', async () => {
  await server.after(() => app.write({ 'Locus.toml': `${HEAD}adapter = "./adapter.js"\nrequireAuth = true\n` }));
  for (const path of ['/', '/api/team', '/api/nothing']) refused(await get(path), 401);
  refused(await server.send('POST /api/team', '{'), 401);
  const asBrowser = { accept: 'text/html,*/*;q=0.8' };
  const { status, text } = await get('/', asBrowser);
  assert.equal([status, text.includes('<h1>Sign in first</h1>')], [401, true]);
  refused(await get('/api/team', asBrowser), 401);
  for (const path of ['/healthz', '/readyz']) assert.is((await get(path)).status, 200);
  assert.is((await get('/api/team', await signIn('guest'))).status, 200);
});

test("an adapter in CommonJS with no requireRole goes by the session's roles", async () => {
  app.write({ 'roles.cjs': "module.exports = { getSession: (request) => ({ roles: [request.get('x-role')] }) };" });
  await server.after(() => app.write({ 'Locus.toml': `${HEAD}adapter = "roles.cjs"\n` }));
  assert.equal([(await get('/pay/1', { 'x-role': 'admin' })).status, (await get('/pay/1')).status], [200, 403]);
  assert.match(
    await server.after(() => app.write({ 'roles.cjs': 'exports.getSesion = () => 1;' }), /Waiting/),
    'exports neither',
  );
  assert.match(
    await server.after(() => app.write({ 'roles.cjs': '\nnull.x;' }), /Waiting/),
    `${app.path('roles.cjs')}:2`,
  );
  assert.match(await server.after(() => app.write({ 'roles.cjs': 'const = 1' }), /Waiting/), /roles\.cjs:1:7/);
  assert.match(
    await server.after(() => app.write({ 'roles.cjs': "require('absent');" }), /Waiting/),
    'Install that package',
  );
  // A build that is under way may miss the file first, and say so in esbuild's words.
  assert.match(await server.after(() => app.remove('roles.cjs'), /does not exist.*\nWaiting/), 'Create it');
});

test('without an adapter, guards and policies refuse everyone', async () => {
  await server.after(() => app.write({ 'Locus.toml': '[app]\nname = "app"\n' }));
  assert.is((await get('/pay/1', admin)).status, 403);
  refused(await get('/api/person?orderBy=salary', admin), 403);
  assert.not('salary' in (await get('/api/person/1', admin)).body);
});

test('an adapter without LOCUS_JWT_SECRET is warned of at the start', async () => {
  assert.not.match(server.output, 'LOCUS_JWT_SECRET');
  await server.stop();
  app.write({ 'Locus.toml': `${HEAD}adapter = "./adapter.js"\n` });
  server = await Server.dev(app, { PORT: 'overridden' }, '--port 0');
  await server.printed(/LOCUS_JWT_SECRET is not set/);
});

test.run();
