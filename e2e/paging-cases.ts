import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Server } from '../tools/testing/server.ts';
import { AWKWARD, newDatabase, project, refused, search, setUp } from './support.ts';

const LONG = 'é'.repeat(3000);
/** Few values of each type, so that there are ties. */
const FIELDS = {
  'word: String': ['a', 'B', 'b', '', AWKWARD],
  'essay: Text?': [`${LONG}a`, `${LONG}b`, `a${LONG}`, 'z', undefined],
  'rank: Integer?': [-1, 2, 10, undefined],
  'big: BigInt': ['9007199254740992', '9007199254740993'],
  'ratio: Float': [0.3, 0.1 + 0.2, 1e-300],
  'price: Decimal?': ['1.0', '1.00', '1.000000000000000000001', undefined],
  'flag: Boolean': [true, false],
  'at: DateTime?': ['0001-01-01T00:00:00.000Z', '2030-01-31T09:00:00.001Z', '2030-01-31T09:00:00.002Z', undefined],
  'json: Json?': [1, '1', { a: [null] }, [], undefined],
  'tags: String[]': [[], ['a'], ['a', 'NULL'], ['{,}']],
};
const nameOf = (declaration) => declaration.split(':')[0];
const nextOf = ({ headers }) => /<(.*)>; rel="next"/.exec(headers.get('link') ?? '')?.[1];
const pagesOf = (size) => ({ prefer: `maxpagesize=${size}` });

export function testPaging(kind) {
  const test = suite(`paging on ${kind}`);
  const app = project(`database {
    entity Row { ${Object.keys(FIELDS).join('\n')}  shelf: belongs_to Shelf? }
    entity Shelf { name: String }
    entity Note { essay: Text }
    entity Secret { id: Integer @policy("admin")  n: Integer }
  }`);
  let server;
  const row = fc.record({
    ...Object.fromEntries(Object.entries(FIELDS).map(([field, values]) => [nameOf(field), fc.constantFrom(...values)])),
    shelfId: fc.constantFrom(1, 2, 3, undefined),
  });
  const ids = (records) => records.map(({ id }) => id);

  setUp(test, async () => {
    server = await Server.dev(app, await newDatabase(kind, app.root));
    for (const name of ['y', 'x', 'y']) await server.must('POST /api/shelf', { name });
    for (const data of fc.sample(row, { seed: 1, numRuns: 24 })) await server.must('POST /api/row', data);
  });
  test.after(() => server.stop());

  test('under any order, the pages give each record once while others write', async () => {
    const direction = fc.constantFrom('asc', 'desc');
    const term = fc.oneof(
      {
        weight: 6,
        arbitrary: fc
          .tuple(fc.constantFrom('id', ...Object.keys(FIELDS).map(nameOf)), direction)
          .map(([name, way]) => ({ [name]: way })),
      },
      { weight: 1, arbitrary: direction.map((name) => ({ shelf: { name } })) },
    );
    const cases = [fc.array(term, { maxLength: 4 }), fc.integer({ min: 2, max: 9 }), fc.nat(2), fc.infiniteStream(row)];
    const property = fc.asyncProperty(...cases, async (orderBy, size, skip, newRows) => {
      const path = `/api/row?${search({ orderBy, skip })}`;
      const expected = ids(await server.must(`GET ${path}`));
      const seen = [];
      for (let url = path; url;) {
        const answer = await server.send(`GET ${url}`, undefined, pagesOf(size));
        assert.is(answer.status, 200, answer.text);
        seen.push(...ids(answer.body));
        url = nextOf(answer);
        if (!url) break;
        assert.ok(url.length < 3000);
        // The very record that the cursor was made from goes, and another comes, anywhere in the order.
        await server.must(`DELETE /api/row/${seen.at(-1)}`);
        await server.must('POST /api/row', newRows.next().value);
      }
      assert.equal(
        seen.filter((id) => expected.includes(id)),
        expected,
      );
      assert.is(new Set(seen).size, seen.length);
    });
    await fc.assert(property, { seed: 3, numRuns: 80, endOnFailure: true });
  });

  test('skip and take count across pages, also for a query that comes in a body', async () => {
    const where = { id: { notIn: Array.from({ length: 5000 }, (_, index) => -index) } };
    const expected = ids(await server.must('GET /api/row?orderBy=word')).slice(3, 13);
    const headers = {
      ...pagesOf(4),
      'x-http-method-override': 'GET',
      'content-type': 'application/x-www-form-urlencoded',
    };
    const seen = [];
    for (let url = '/api/row'; url;) {
      const answer = await server.send(`POST ${url}`, search({ where, orderBy: 'word', skip: 3, take: 10 }), headers);
      seen.push(...ids(answer.body));
      url = nextOf(answer);
    }
    assert.equal(seen, expected);
  });

  test('a cursor that is damaged, or is of another order, is refused', async () => {
    const next = nextOf(await server.send('GET /api/row?orderBy=big', undefined, pagesOf(1)));
    const [fingerprint] = JSON.parse(Buffer.from(next.split('after=')[1], 'base64url').toString());
    const forged = (...positions) =>
      `/api/row?orderBy=big&after=${Buffer.from(JSON.stringify([fingerprint, ...positions])).toString('base64url')}`;
    for (const url of [
      next.slice(0, -4),
      next.replace('big', 'word'),
      '/api/row?after=[1]',
      forged(['x', '1']),
      forged(['1']),
      forged(['1', '\0']),
    ])
      assert.equal(refused(await server.send(`GET ${url}`), 400), ['after invalid_cursor'], url);
  });

  test('a place that cannot be found again is an error, and no guess', async () => {
    for (const end of 'abc') await server.must('POST /api/note', { essay: LONG + end });
    const next = nextOf(await server.send('GET /api/note?orderBy=essay', undefined, pagesOf(1)));
    await server.must('PATCH /api/note/1', { essay: 'changed' });
    assert.equal(ids(await server.must(`GET ${next}`)), [2, 3]);
    await server.must('DELETE /api/note/2');
    assert.equal(refused(await server.send(`GET ${next}`), 409), ['after stale_cursor']);
  });

  test('a key that the caller may not see stays out of the link', async () => {
    for (const n of [1, 2]) await server.must('POST /api/secret', { n });
    assert.is(nextOf(await server.send('GET /api/secret', undefined, pagesOf(1))), '/api/secret?skip=1');
    refused(await server.send('GET /api/secret?after=x'), 403);
  });

  test('a filter past the limit of parameters gets an error that names the way out', async () => {
    const OR = Array.from({ length: 66_000 }, () => ({ id: 1 }));
    const headers = { 'x-http-method-override': 'GET', 'content-type': 'application/x-www-form-urlencoded' };
    const answer = await server.send('POST /api/shelf', `where=${JSON.stringify({ OR })}`, headers);
    assert.equal(refused(answer, 400), ['where too_many']);
    assert.match(answer.text, 'in: [1, 2]');
  });

  test.run();
}
