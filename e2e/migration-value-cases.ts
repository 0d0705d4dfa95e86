import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { AWKWARD, newDatabase, project } from './support.ts';

const text = fc.oneof(fc.constantFrom(AWKWARD, '', 'NULL', '007', '{"a":1}'), fc.string({ unit: 'grapheme' }));
const VALUES = {
  String: text,
  Text: text,
  Email: fc.constant('Zoë@example.com'),
  URL: fc.constant('https://example.com/?a=b'),
  UUID: fc.uuid(),
  Integer: fc.integer(),
  BigInt: fc.oneof(fc.constant(2n ** 53n + 1n), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })).map(String),
  Float: fc.oneof(
    fc.constantFrom(0, 0.1 + 0.2, 1e-5, 1e-7, 1e15, 1e21),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0 || 0),
  ),
  Decimal: fc.stringMatching(/^-?[1-9]\d{0,30}\.\d{1,30}0$/),
  Boolean: fc.boolean(),
  DateTime: fc
    .date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true })
    .map((date) => date.toISOString()),
  Json: fc.oneof(text, fc.integer(), fc.array(text), fc.record({ a: text }, { noNullPrototype: true })),
};
const TYPES = Object.keys(VALUES).flatMap((scalar) => [`${scalar}?`, `${scalar}[]`]);
const ROWS = 16;

const scalarOf = (type) => type.replace(/\W+$/, '');
const isList = (type) => type.endsWith('[]');
const nameOf = (type) => type.replace('?', '').replace('[]', 'List');

/** An entity for each type, with a field for each type that it is to become. */
function source(typeOf) {
  const fields = (from) => TYPES.map((to) => `to${nameOf(to)}: ${typeOf(from, to)}`).join('\n');
  return `database { ${TYPES.map((from) => `entity From${nameOf(from)} { ${fields(from)} }`).join('\n')} }`;
}

/** A value may become the only item of a list, and a number, a truth value or a time may become its own text. */
function assertKept(after, before, from, to) {
  const message = `${JSON.stringify(before)} became ${JSON.stringify(after)}, from ${from} to ${to}`;
  if (before === null) return assert.equal(after, isList(to) ? [] : null, message);
  if (scalarOf(to) === 'Json') return assert.equal(after, isList(to) && !isList(from) ? [before] : before, message);
  assert.is(Array.isArray(after), isList(to), message);
  const isFloatAsDecimal = scalarOf(from) === 'Float' && scalarOf(to) === 'Decimal';
  const spelt = (value) => [value].flat().map((item) => (isFloatAsDecimal ? Number(item) : String(item)));
  assert.equal(spelt(after), spelt(before), message);
}

async function readAll(server) {
  const tables = TYPES.map(async (from) => [from, await server.must(`GET /api/from${nameOf(from)}`)]);
  return new Map(await Promise.all(tables));
}

export function testMigratedValues(kind) {
  const test = suite(`values in migrations on ${kind}`);

  test('from every type to every other, the API gives the same values, or the change is refused', async () => {
    const app = project(source((from) => from));
    const env = await newDatabase(kind, app.root);
    succeeded(app.locus('db migrate', env));
    let server = await Server.dev(app, env);
    for (const [seed, from] of TYPES.entries()) {
      const item = VALUES[scalarOf(from)];
      const values = fc.sample(isList(from) ? fc.array(item, { maxLength: 4 }) : item, { seed, numRuns: ROWS });
      for (const value of [undefined, ...values])
        await server.must(
          `POST /api/from${nameOf(from)}`,
          Object.fromEntries(TYPES.map((to) => [`to${nameOf(to)}`, value])),
        );
    }
    const before = await readAll(server);
    await server.stop();

    app.write({ 'main.locus': source((_, to) => to) });
    const refusal = app.locus('db migrate', env);
    assert.is(refusal.status, 1);
    const isRefused = (from, to) => refusal.output.includes(`Change From${nameOf(from)}.to${nameOf(to)} from`);
    for (const from of TYPES) assert.not(isRefused(from, 'Json?'), `${from} can always become Json`);
    app.write({ 'main.locus': source((from, to) => (isRefused(from, to) ? from : to)) });

    // A colleague writes the migration. Here, dev has made its changes before the file arrives.
    const colleague = project(app.read('main.locus'));
    cpSync(app.path('migrations'), colleague.path('migrations'), { recursive: true });
    succeeded(colleague.locus('db migrate', await newDatabase(kind, colleague.root)));
    server = await Server.dev(app, env);
    const after = await readAll(server);
    for (const [from, rows] of after)
      for (const [index, row] of rows.entries())
        for (const to of TYPES) {
          const field = `to${nameOf(to)}`;
          assertKept(row[field], before.get(from)[index][field], from, isRefused(from, to) ? from : to);
        }
    await server.after(() => cpSync(colleague.path('migrations'), app.path('migrations'), { recursive: true }));
    assert.match(server.output, /Database: Apply \d+_change/);
    assert.equal(await readAll(server), after, 'the file converts nothing a second time');
    await server.stop();
  });

  test('a narrower rule reports the stored rows that no longer fit, wherever they are', async () => {
    const app = project(
      'database { entity Task { state: String @enum("open", "done", "lost")  points: Integer[]  contact: String?  note: String @default("") } }',
    );
    const env = await newDatabase(kind, app.root);
    succeeded(app.locus('db migrate', env));
    app.write({
      'migrations/29990101000000_rows.sql': `INSERT INTO "Task" (state) SELECT CASE WHEN n % 200 = 1 THEN 'lost' ELSE 'open' END FROM generate_series(1, 450) n;
        UPDATE "Task" SET points = '{1,9}', contact = 'a private word' WHERE id = 7;`,
    });
    const dev = await Server.dev(app, env);
    const lost =
      /warning: 3 stored rows no longer fit the rules of Task\.state \(Must be one of open, done\): id 1, 201, 401\./;
    await dev.after(() => app.replace('main.locus', ', "lost"', ''), lost);
    await dev.stop();

    app.replace(
      'main.locus',
      'Integer[]  contact: String?  note: String',
      'Integer[] @max(5)  contact: Email?  note: String @length(1, 9)',
    );
    const { output } = succeeded(app.locus('db migrate', env));
    assert.match(output, lost);
    assert.match(output, '1 stored row no longer fits the rules of Task.points (Must be at most 5): id 7.');
    assert.match(output, 'Task.contact (Expected an email address): id 7.');
    assert.not.match(output, /Task\.note|private/);

    succeeded(app.locus('bundle'));
    const production = await Server.start(app, ['dist/server.js'], env);
    await production.printed(lost);
    for (const id of [1, 201, 401]) await production.must(`PATCH /api/task/${id}`, { state: 'done' });
    await production.stop();
    assert.not.match(succeeded(app.locus('db migrate', env)).output, 'Task.state');
  });

  /** An app with one stored row, whose source is then edited. */
  async function edited(before, row, after) {
    const app = project(`database { ${before} }`);
    const env = await newDatabase(kind, app.root);
    succeeded(app.locus('db migrate', env));
    succeeded(app.write({ 'migrations/29990101000000_rows.sql': row }).locus('db migrate', env));
    app.write({ 'main.locus': `database { ${after} }` });
    const migrate = (flags) => app.locus(`db migrate ${flags}`, env);
    async function read(...paths) {
      const server = await Server.dev(app, env);
      return Promise.all(paths.map((path) => server.must(`GET /api/${path}`))).finally(() => server.stop());
    }
    return { app, migrate, read };
  }

  test('an accepted loss makes null or the default of an empty list, and never guesses at a text', async () => {
    const { app, migrate, read } = await edited(
      'entity T { a: String[]  b: Integer[]  c: Json  at: String  n: String }',
      `INSERT INTO "T" (c, at, n) VALUES ('[1, "2"]', '01/02/2030', 'NaN')`,
      'entity T { a: String?  b: Integer @default(4)  c: Integer[]  at: DateTime  n: Decimal }',
    );
    assert.match(migrate('--accept-data-loss').output, /Change T\.at [^]*01\/02\/2030[^]*Mend them/);
    const mend = (name, sql) => app.write({ [`migrations/29990101000001_${name}.sql`]: sql });
    mend('a', `UPDATE "T" SET at = '2030-02-01'`);
    assert.match(migrate('--accept-data-loss').output, /Change T\.n [^]*NaN/);
    mend('b', `UPDATE "T" SET n = '1.50'`);
    succeeded(migrate('--accept-data-loss'));
    assert.equal(await read('t/1'), [{ id: 1, a: null, b: 4, c: [1, 2], at: '2030-02-01T00:00:00.000Z', n: '1.50' }]);
  });

  test('renames are made at once, so names can be exchanged or handed on, in any order', async () => {
    const { migrate, read } = await edited(
      'entity A { first: String @unique  last: String }  entity B { x: String  y: String }',
      `INSERT INTO "A" (first, last) VALUES ('f', 'l'); INSERT INTO "B" (x, y) VALUES ('x', 'y')`,
      'entity B { first: String  last: String @unique }  entity A { y: String  z: String }',
    );
    succeeded(migrate('--rename A=B,B=A,A.first=last,A.last=first,B.x=y,B.y=z'));
    assert.equal(await read('b/1', 'a/1'), [
      { id: 1, first: 'l', last: 'f' },
      { id: 1, y: 'x', z: 'y' },
    ]);
  });

  test('a rename is refused where dev has already put the new name beside the old', async () => {
    const { migrate, read } = await edited(
      'entity U { name: String?  title: String? }',
      `INSERT INTO "U" (title) VALUES ('T')`,
      'entity U { title: String?  heading: String? }',
    );
    await read();
    assert.match(
      migrate('--rename U.title=heading,U.name=title').output,
      "'locus dev' has added 'heading' beside 'title'",
    );
  });

  test.run();
}
