import { cpSync } from 'node:fs';
import { request } from 'node:http';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Postgres, query } from '../tools/testing/postgres.ts';
import { Sandbox, entity, succeeded, toml } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { project, refused, setUp } from './support.ts';

const app = project(`${entity('Note')} page Home { ui { <p>Hi</p> } }`, {
  'public/robots.txt': 'x',
  'public/.env': 'secret',
});
let postgres;

/** A machine that has nothing but the bundle. */
function deploy() {
  succeeded(app.locus('bundle'));
  const machine = new Sandbox();
  cpSync(app.path('dist'), machine.path('dist'), { recursive: true });
  return machine;
}
const start = (machine, env) => Server.start(machine, ['dist/server.js'], env);

setUp(test, async () => {
  postgres = await Postgres.launch();
  succeeded(app.locus('db migrate', { DATABASE_URL: await postgres.database() }));
});

test('the bundle runs with nothing installed, keeps its data outside itself, and drains on SIGTERM', async () => {
  const machine = deploy();
  const before = machine.snapshot('dist');
  let server = await start(machine);
  const statuses = [
    '/',
    '/healthz',
    '/readyz',
    '/robots.txt',
    '/_locus/main.js',
    '/.env',
    '/server.js',
    '/_locus/overlay.js',
  ];
  assert.equal(
    await Promise.all(statuses.map(async (path) => (await server.send(`GET ${path}`)).status)),
    [200, 200, 200, 200, 200, 404, 404, 404],
  );

  const slow = request(`${server.url}/api/note`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', expect: '100-continue' },
  });
  await new Promise((resolve) => slow.on('continue', resolve).flushHeaders());
  const exit = server.stop();
  await eventually('the port to close', () =>
    server.send('GET /healthz').then(
      () => false,
      () => true,
    ),
  );
  const answered = new Promise((resolve) => slow.on('response', (response) => resolve(response.resume().statusCode)));
  slow.end('{"title":"late"}');
  assert.equal([await answered, await exit], [201, 0]);

  assert.equal(machine.snapshot('dist'), before);
  server = await start(machine);
  assert.equal(await server.must('GET /api/note'), [{ id: 1, title: 'late' }]);
  await server.stop();
});

test('the same project in another folder gives the same bundle, with no path of the machine', () => {
  // This is what `npm init` writes, and it is in no cache key.
  const twin = new Sandbox({ 'package.json': { type: 'commonjs' } }, 'elsewhere');
  cpSync(app.root, twin.root, { recursive: true, filter: (path) => !/\/(\.locus|dist|generated)$/.test(path) });
  succeeded(twin.locus('bundle'));
  assert.is(twin.read('dist/BUILD_MANIFEST.json'), app.read('dist/BUILD_MANIFEST.json'));
  assert.not(app.read('dist/server.js').includes(app.root));
  assert.match(app.locus('bundle --out .').output, 'overlaps');
});

test('servers that start together migrate once, and outlive a restart of PostgreSQL', async () => {
  const [machine, DATABASE_URL] = [deploy(), await postgres.database()];
  await query(DATABASE_URL, 'CREATE TABLE foreign_table (id integer PRIMARY KEY)');
  const servers = await Promise.all([1, 2, 3].map(() => start(machine, { DATABASE_URL })));
  assert.is(servers.filter(({ output }) => output.includes('Apply ')).length, 1);
  const [server] = servers;
  postgres.stop();
  assert.equal([(await server.send('GET /readyz')).status, (await server.send('GET /healthz')).status], [503, 200]);
  refused(await server.send('GET /api/note'), 500);
  const unreachable = machine.run(process.execPath, ['dist/server.js'], {
    DATABASE_URL: DATABASE_URL.replace('@', ':hunter2@'),
  });
  assert.match(unreachable.output, /^PostgreSQL at 127[^@]* cannot be reached.*Check DATABASE_URL\.\n$/);
  postgres.start();
  await server.must('POST /api/note', { title: 'back' });
  assert.equal(await Promise.all(servers.map((one) => one.stop())), [0, 0, 0]);
});

test('without [auth] or public = true it refuses to start', () => {
  app.write({ 'Locus.toml': toml('app', 'app') });
  const { status, output } = deploy().run(process.execPath, ['dist/server.js'], { PORT: '0' });
  assert.is(status, 1);
  assert.match(output, /^'app' has no \[auth\].*public = true.*\n$/);
});

test.run();
