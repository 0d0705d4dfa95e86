// Makes the app of the upgrade test, with released code alone.
import { createHmac } from 'node:crypto';
import * as assert from 'uvu/assert';
import { Server, eventually } from '../tools/testing/server.ts';
import { AWKWARD, fixture, project } from './support.ts';

const SECRET = 'hush';
const UUIDS = ['00000000-0000-0000-0000-000000000000', 'ffffffff-ffff-4fff-bfff-ffffffffffff'];

/** Each is sent as it stands, and has to come back so. */
export const ROWS = {
  specimen: [
    {
      string: AWKWARD,
      text: 'line\r\n\ttwo '.repeat(2000),
      integer: 2147483647,
      big: '9223372036854775807',
      float: 1.7976931348623157e308,
      decimal: '123456789012345678901234567890.123456789012345678901234567891',
      flag: true,
      time: '9999-12-31T23:59:59.999Z',
      json: { list: [1, 'two', null, { deep: true }], [AWKWARD]: 0.1 },
      uuid: UUIDS[1],
      email: 'Ada+tag@example.com',
      url: 'https://example.com/a%20b?c=d#e',
      xmin: 1,
    },
    {
      string: '',
      text: 'NULL',
      integer: -2147483648,
      big: '-9223372036854775808',
      float: 5e-324,
      decimal: '-0.000000000000000000000000000001',
      flag: false,
      time: '0001-01-01T00:00:00.000Z',
      json: '2030-01-31',
      uuid: UUIDS[0],
      email: 'b@example.com',
      url: 'http://localhost/',
      xmin: 0,
    },
  ],
  series: [
    {
      strings: [AWKWARD, '', 'NULL', '{a,b}'],
      texts: ['a\nb'],
      integers: [2147483647, -2147483648, 0],
      bigs: ['9223372036854775807', '-1'],
      floats: [0.1, -1e300],
      decimals: ['0.1', '99999999999999999999.99'],
      flags: [true, false],
      times: ['1969-12-31T23:59:59.999Z', '2030-01-31T09:00:00.000Z'],
      jsons: [{ a: [1] }, [2], 'three', 4],
      uuids: UUIDS,
      emails: ['a@example.com'],
      urls: ['https://example.com/'],
    },
  ],
};

const OWN_MIGRATION = `CREATE UNIQUE INDEX own_index ON "Note" (lower(title));
CREATE TABLE own_table (name text);
INSERT INTO own_table VALUES ('own migration');
INSERT INTO "Event" (name) SELECT name FROM own_table;
`;

export function newApp() {
  return project(fixture('upgrade/data.locus'), {
    'workflows.locus': fixture('upgrade/workflows.locus'),
    'tools/seal.ts': fixture('upgrade/seal.ts'),
    'locus.config.json': { plugins: [['./tools/seal.ts', { mark: '!' }]] },
    'public/robots.txt': 'none',
  });
}

export const withSecret = (env) => ({ ...env, HOOK_SECRET: SECRET });

export function publish(server, queue, input = {}) {
  const body = JSON.stringify({ queue, input });
  const signature = createHmac('sha256', SECRET).update(body).digest('hex');
  return server.must('POST /api/webhooks/Dispatch', body, { 'x-locus-signature': `sha256=${signature}` });
}

export async function upload(server, name, field, text) {
  const form = new FormData();
  form.set(field, new Blob([text], { type: 'text/plain' }), 'a.txt');
  return (await server.must(`POST /api/uploads/${name}`, form)).files[0].url;
}

export const eventsOf = (server) => server.must('GET /api/event');

export function awaitEvent(server, name) {
  return eventually(
    () => `the event '${name}' after:\n${server.output}`,
    async () => (await eventsOf(server)).some((event) => event.name === name),
  );
}

export const migrationsOf = (app) => Object.keys(app.snapshot('migrations'));

async function storeRows(server) {
  for (const [route, rows] of Object.entries(ROWS))
    for (const row of rows) await server.must(`POST /api/${route}`, row);
  await server.must('POST /api/blank', { time: null });
  await server.must('POST /api/series', {});
  for (const name of ['Ada', 'Bob', 'Cy', 'Deleted']) await server.must('POST /api/writer', { name });
  // The sequence is now ahead of the highest key.
  await server.must('DELETE /api/writer/4');
  await server.must('PATCH /api/writer/1', { follows: { connect: [2, 3] }, badge: { create: {} } });
  await server.must('PATCH /api/writer/3', { follows: { connect: [2] } });
  await server.must('POST /api/note', { title: 'One', ownerId: 2, labels: { create: [{ slug: 'a' }, { slug: 'b' }] } });
  await server.must('POST /api/note', { title: 'Two', labels: { connect: ['b'] } });
  await eventually('the runs for both labels', async () => (await eventsOf(server)).length === 2);
  return server.must('POST /api/preset', {});
}

/** Leaves a failed run, an unclaimed message, two runs in a delay, and one in the middle of a step. */
async function startRuns(server, listRuns) {
  await publish(server, 'Doomed');
  await awaitEvent(server, 'recovered');
  await publish(server, 'latecomer', { word: 'kept' });
  await publish(server, 'Distant');
  await publish(server, 'Interrupted');
  await awaitEvent(server, 'before the kill');
  await publish(server, 'Patient', { word: 'wait' });
  await eventually('both delays', () => listRuns().filter(({ status }) => status === 'waiting').length === 2);
}

/** Gives those values that differ from one app to the next, as the released code reported them. */
export async function fillApp(app, released, env) {
  const locus = (line, more) => released.must(app, line, { ...env, ...more });
  const listRuns = () => JSON.parse(locus('workflow:runs --json'));
  released.linkInto(app);

  locus('db migrate initial');
  const development = await Server.start(app, [released.program, 'dev'], env);
  const preset = await storeRows(development);
  await development.stop();

  // It sorts right after the first migration.
  app.write({ [`migrations/${migrationsOf(app)[0].replace('.sql', '_own.sql')}`]: OWN_MIGRATION });
  app.write({ 'main.locus': app.read('main.locus').replaceAll('Writer', 'Author').replace('title:', 'headline:') });
  locus('db migrate renames --rename Writer=Author --rename Note.title=headline');
  locus('plugins doctor --save', { PAUSE_MS: '100' });
  locus('bundle');

  const production = await Server.start(app, ['dist/server.js'], { ...env, STALL: '1' });
  const uploads = {
    hashed: await upload(production, 'Attachment', 'hashed', 'by its hash'),
    named: await upload(production, 'Scan', 'page', 'by a random name'),
  };
  await startRuns(production, listRuns);
  await production.stop('SIGKILL');

  const runs = listRuns();
  assert.is(
    runs.find(({ workflow }) => workflow === 'Patient').status,
    'waiting',
    'The delay ended before the upgrade',
  );
  return { preset, uploads, runs, migrations: app.snapshot('migrations') };
}
