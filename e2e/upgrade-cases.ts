// An app that a release has made and run is opened with the current code, with its output and caches still in place.
import { cpSync, lstatSync } from 'node:fs';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { CURRENT, installRelease } from '../tools/releases/installation.ts';
import { RELEASES } from '../tools/releases/releases.ts';
import { query } from '../tools/testing/postgres.ts';
import { Sandbox } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { newDatabase, refused, setUp } from './support.ts';
import {
  ROWS,
  awaitEvent,
  eventsOf,
  fillApp,
  migrationsOf,
  newApp,
  publish,
  upload,
  withSecret,
} from './upgrade-app.ts';

const DEFAULTS = {
  string: 'it\'s "quoted"',
  status: 'draft',
  integer: -7,
  big: '9007199254740993',
  float: 0.1,
  decimal: '1.50',
  flag: true,
  time: '2030-01-31T09:00:00.000Z',
  json: { a: 'x', b: [1, null] },
  nothing: null,
};

const AFTER_THE_DELAY = {
  late: 'wait!!',
  sides: ['left', 'right'],
  described: {
    date: '1970-01-02T00:00:00.000Z',
    big: '9007199254740994',
    set: true,
    map: [1, null],
    bytes: [0, 255],
    infinite: true,
    missing: 'undefined',
    specimen: [ROWS.specimen[0].big, ROWS.specimen[0].decimal, ROWS.specimen[0].time],
  },
};

const LATECOMER = 'workflow Latecomer { trigger { latecomer } input { word } steps { run note("claimed", word) } }';

const STARTS = {
  'the production bundle'(app, env) {
    CURRENT.must(app, 'bundle', env);
    return Server.start(app, ['dist/server.js'], env);
  },
  'locus dev': (app, env) => Server.dev(app, env),
};

const filled = (row, value) => Object.fromEntries(Object.keys(row).map((name) => [name, value]));
const keysOf = (records) => records.map(({ id, slug }) => id ?? slug);

/** Each way to start has to be the first that meets the released data, so one of them gets a copy. */
async function copyOf({ app, env }) {
  const copy = new Sandbox();
  cpSync(app.root, copy.root, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !lstatSync(path).isSocket(),
  });
  if (!env.DATABASE_URL) return { app: copy, env };
  const name = new URL(env.DATABASE_URL).pathname.slice(1);
  await query(new URL('/postgres', env.DATABASE_URL).href, `CREATE DATABASE ${name}_copy TEMPLATE ${name}`);
  return { app: copy, env: { ...env, DATABASE_URL: `${env.DATABASE_URL}_copy` } };
}

function testOpening(title, start, prepare) {
  const test = suite(title);
  let app, env, before, server;
  const locus = (line, more) => CURRENT.must(app, line, { ...env, ...more });
  const listRuns = () => JSON.parse(locus('workflow:runs --json'));

  setUp(test, async () => {
    ({ app, env, before } = await prepare());
    server = await start(CURRENT.linkInto(app), env);
  });
  test.after(() => server.stop());

  test('every field type has its value', async () => {
    const { xmin: _, ...scalars } = ROWS.specimen[0];
    assert.equal(await server.must('GET /api/specimen'), [
      { id: 1, ...ROWS.specimen[0] },
      { id: 2, ...ROWS.specimen[1] },
    ]);
    assert.equal(await server.must('GET /api/blank'), [{ id: 1, ...filled(scalars, null) }]);
    assert.equal(await server.must('GET /api/series'), [
      { id: 1, ...ROWS.series[0] },
      { id: 2, ...filled(ROWS.series[0], []) },
    ]);
    assert.equal(await server.must('GET /api/preset'), [{ ...before.preset, ...DEFAULTS, serial: 1 }]);
  });

  test('links lead the same way, also between records of one entity', async () => {
    const authors = await server.must('GET /api/author?include=follows,followers,notes,badge');
    assert.equal(
      authors.map(({ name, follows, followers, notes, badge }) => ({
        name,
        follows: keysOf(follows),
        followers: keysOf(followers),
        notes: keysOf(notes),
        badge,
      })),
      [
        { name: 'Ada', follows: [2, 3], followers: [], notes: [], badge: { id: 1, writerId: 1 } },
        { name: 'Bob', follows: [], followers: [1, 3], notes: [1], badge: null },
        { name: 'Cy', follows: [2], followers: [1], notes: [], badge: null },
      ],
    );
    assert.equal(await server.must('GET /api/note?include=labels'), [
      { id: 1, headline: 'One', ownerId: 2, labels: [{ slug: 'a' }, { slug: 'b' }] },
      { id: 2, headline: 'Two', ownerId: null, labels: [{ slug: 'b' }] },
    ]);
    assert.equal(keysOf((await server.must('GET /api/label/b?include=notes')).notes), [1, 2]);
  });

  test("sequences go on, and defaults and constraints hold, also those of the user's own migration", async () => {
    assert.equal(await server.must('POST /api/author', { name: 'Di' }), { id: 5, name: 'Di' });
    const preset = await server.must('POST /api/preset', {});
    assert.equal(preset, { ...preset, ...DEFAULTS, serial: 2 });
    refused(await server.send('POST /api/specimen', ROWS.specimen[1]), 409);
    refused(await server.send('POST /api/note', { headline: 'ONE' }), 409);
  });

  test('uploads are at their addresses', async () => {
    assert.is((await server.send(`GET ${before.uploads.hashed}`)).text, 'by its hash');
    assert.is((await server.send(`GET ${before.uploads.named}`)).text, 'by a random name');
    assert.is(await upload(server, 'Attachment', 'hashed', 'by its hash'), before.uploads.hashed);
  });

  test('the waiting run and the interrupted one finish, and all other runs are as they were', async () => {
    await awaitEvent(server, 'after the delay');
    await awaitEvent(server, 'after the kill');
    const resumed = ['Patient', 'Interrupted'];
    const hasResumed = ({ workflow }) => resumed.includes(workflow);
    const runs = await eventually('both runs to end', () => {
      const now = listRuns();
      return now.filter(hasResumed).every(({ finished }) => finished !== null) && now;
    });
    assert.equal(runs.map(({ workflow, status }) => `${workflow} ${status}`).sort(), [
      ...Array(5).fill('Dispatch succeeded'),
      'Distant waiting',
      'Doomed failed',
      'Greet succeeded',
      'Greet succeeded',
      'Interrupted succeeded',
      'Patient succeeded',
      'queue:latecomer unclaimed',
    ]);
    for (const earlier of before.runs) {
      const run = runs.find(({ id }) => id === earlier.id);
      if (!hasResumed(earlier)) assert.equal(run, { ...run, ...earlier });
      else if (earlier.until) assert.ok(new Date(run.finished) >= new Date(earlier.until), 'The delay was cut short');
    }
  });

  test("the output is that of a clean build, and the plugin's baseline is read", () => {
    assert.equal(app.snapshot(), app.cleanBuild());
    assert.is(app.read('generated/seal/entities.txt'), 'Specimen Blank Series Preset Author Badge Note Label Event');
    const { totalMs } = JSON.parse(app.read('.locus_plugin_perf.json')).plugins.seal;
    const { plugins, pluginPerfCache, meta } = JSON.parse(
      locus('plugins doctor --json', { PAUSE_MS: String(2 * totalMs + 100) }),
    );
    const [{ name, deltaMs }] = meta.pluginPerfDiff;
    const spentMs = Object.values(plugins[0].timings).reduce((sum, ms) => sum + ms);
    assert.equal({ pluginPerfCache, name }, { pluginPerfCache: 'present', name: 'seal' });
    assert.ok(Math.abs(spentMs - totalMs - deltaMs) < 2, `${spentMs} ms are not ${deltaMs} ms above ${totalMs} ms`);
  });

  test('no migration is needed, and a further one keeps the data', async () => {
    await server.stop();
    locus('db migrate');
    assert.equal(app.snapshot('migrations'), before.migrations);
    app.replace('main.locus', 'headline: String', 'heading: String  stars: Integer @default(3)');
    app.write({ 'latecomer.locus': LATECOMER });
    locus('db migrate further --rename Note.headline=heading');
    assert.is(migrationsOf(app).length, 4);
    server = await start(app, env);
    assert.equal(await server.must('GET /api/note/1?include=labels'), {
      id: 1,
      heading: 'One',
      stars: 3,
      ownerId: 2,
      labels: [{ slug: 'a' }, { slug: 'b' }],
    });
  });

  test('the kept message finds its workflow, new runs start, and each step has taken effect once', async () => {
    await awaitEvent(server, 'claimed');
    await publish(server, 'latecomer', { word: 'new' });
    await eventually('the new run', async () => (await eventsOf(server)).some(({ detail }) => detail === 'new'));
    const details = {};
    for (const { name, detail } of await eventsOf(server)) (details[name] ??= []).push(detail);
    details.label.sort();
    assert.equal(details, {
      label: ['a', 'b'],
      'own migration': [null],
      recovered: ['On purpose'],
      'before the kill': [null],
      'after the kill': [null],
      'before the delay': [null],
      'in a transaction': ['amended'],
      left: [null],
      right: [null],
      item: [1, 2],
      'after the delay': [AFTER_THE_DELAY],
      claimed: ['kept', 'new'],
    });
    assert.is(app.read('sealed.log'), 'wait\nwait!\n');
  });

  test.run();
}

async function makeApps(release, kind) {
  const released = await installRelease(release);
  const app = newApp();
  // The released PGlite has to make its own folder, so the app gets no prepared one.
  const env = withSecret(kind === 'PGlite' ? {} : await newDatabase(kind));
  const before = await fillApp(app, released, env);
  return [
    { app, env, before },
    { ...(await copyOf({ app, env })), before },
  ];
}

export function testUpgrade(kind) {
  for (const release of RELEASES) {
    let apps;
    for (const [name, start] of Object.entries(STARTS))
      testOpening(`from ${release.version} on ${kind}, with ${name}`, start, async () => {
        apps ??= await makeApps(release, kind);
        return apps.pop();
      });
  }
}
