import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Server } from '../tools/testing/server.ts';
import { AWKWARD, fixture, newDatabase, project, refused, search, setUp } from './support.ts';

export function testApi(kind) {
  const test = suite(`the API on ${kind}`);
  const app = project(fixture('api.locus'));
  let server, env;
  const post = (entity, data) => server.must(`POST /api/${entity}`, data);
  const list = (entity, settings) => server.must(`GET /api/${entity}?${search(settings)}`);

  setUp(test, async () => void (server = await Server.dev(app, (env = await newDatabase(kind, app.root)))));
  test.after(() => server.stop());

  test('a record is created, read, changed, replaced and deleted', async () => {
    const { id: authorId } = await post('author', { name: 'crud' });
    const created = await server.send('POST /api/post', { title: 'a', rank: 3, status: 'live', authorId });
    assert.is(created.status, 201);
    const path = created.headers.get('location');
    assert.equal(await server.must(`GET ${path}`), created.body);
    assert.equal(await server.must(`PATCH ${path}`, { title: 'b' }), { ...created.body, title: 'b' });
    const replaced = await server.must(`PUT ${path}`, { title: 'c', authorId });
    assert.equal(replaced, { ...created.body, title: 'c', rank: null, status: 'draft' });
    assert.equal(await server.must(`PUT ${path}`, replaced), replaced, 'what was read can be put back');
    assert.equal(refused(await server.send(`PUT ${path}`, { authorId }), 400), ['title required']);
    assert.equal(refused(await server.send(`PATCH ${path}`, { id: 999, title: 'd' }), 400), ['id read_only']);
    assert.is((await server.must(`GET ${path}`)).title, 'c');
    const deleted = await server.send(`DELETE ${path}`);
    assert.equal([deleted.status, deleted.text], [204, '']);
    for (const gone of [path, '/api/post/abc', '/api/post/99999999999', '/api/nothing/1']) {
      for (const method of ['GET', 'DELETE']) refused(await server.send(`${method} ${gone}`), 404);
      for (const method of ['PUT', 'PATCH'])
        refused(await server.send(`${method} ${gone}`, { title: 'x', authorId }), 404);
    }
    refused(await server.send('DELETE /api/post'), 405);
  });

  test('any value of each type comes back as it went in, and can be searched for', async () => {
    const text = fc.oneof(fc.constantFrom(AWKWARD, '', 'NULL', '{a,b}'), fc.string({ unit: 'grapheme' }));
    const big = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String);
    const decimal = fc.stringMatching(/^-?[1-9]\d{0,40}\.\d{1,40}$/);
    const time = fc
      .date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true })
      .map((date) => date.toISOString());
    const json = fc.oneof(
      text,
      fc.integer(),
      fc.boolean(),
      fc.array(text),
      fc.record({ a: text, b: fc.constant([null]) }, { noNullPrototype: true }),
    );
    const several = (item) => fc.array(item, { maxLength: 3 });
    const values = fc.record(
      {
        string: text,
        text,
        integer: fc.integer(),
        big,
        decimal,
        flag: fc.boolean(),
        time,
        json,
        uuid: fc.uuid(),
        float: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0 || 0),
        email: fc.constant('zoë@example.com'),
        url: fc.constant('https://example.com/?a=b'),
        maybe: fc.option(text),
        strings: several(text),
        integers: several(fc.integer()),
        bigs: several(big),
        decimals: several(decimal),
        times: several(time),
        jsons: several(json),
        uuids: several(fc.uuid()),
      },
      { noNullPrototype: true },
    );
    const property = fc.asyncProperty(values, async (data) => {
      const { id, ...stored } = await post('sample', data);
      assert.equal(stored, data);
      const where = Object.fromEntries(Object.entries(data).map(([name, equals]) => [name, { equals }]));
      assert.equal(await list('sample', { where: { id, ...where } }), [{ id, ...data }]);
    });
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });

  test('long numbers lose no digit, also as bare JSON numbers', async () => {
    const sample = await post(
      'sample',
      '{"big":9223372036854775807,"decimal":0.12345678901234567890123,"decimals":[1e-30,1.5e25],"float":0.1234567890123456789}',
    );
    assert.equal(
      [sample.big, sample.decimal, sample.decimals, sample.float],
      [
        '9223372036854775807',
        '0.12345678901234567890123',
        [`0.${'0'.repeat(29)}1`, `15${'0'.repeat(24)}`],
        0.12345678901234568,
      ],
    );
    assert.is((await list('sample', { where: `{"id":${sample.id},"big":9223372036854775806}` })).length, 0);
    assert.is((await list('sample', { where: `{"id":${sample.id},"big":9223372036854775807}` })).length, 1);
  });

  test('each kind of default is filled in', async () => {
    const [{ id, nano, uuid, uuidText, at, ...fixed }, second] = [
      await post('defaulted', {}),
      await post('defaulted', {}),
    ];
    assert.match(id, /^c[a-z\d]{24}$/);
    assert.match(nano, /^[\w-]{21}$/);
    for (const value of [uuid, uuidText]) assert.match(value, /^[\da-f-]{36}$/);
    assert.ok(Math.abs(Date.parse(at) - Date.now()) < 60_000);
    assert.equal([second.id === id, second.nano === nano, second.serial], [false, false, '2']);
    assert.equal(fixed, {
      fixed: '2030-01-31T07:00:00.000Z',
      serial: '1',
      words: `it's \\ "odd" $1 */`,
      below: -5,
      ratio: 0.1,
      price: '12345678901234567890.10',
      huge: '9223372036854775807',
      yes: true,
      settings: { z: [1, "it's"], a: { b: null } },
    });
  });

  test('bad input gets 400 with each field that is wrong', async () => {
    const broken = { name: 'a', age: 121, code: 'x', contact: 'x', kind: 'c', note: 'ab', other: 1 };
    const answer = await server.send('POST /api/ruled', broken);
    assert.equal(refused(answer, 400), [
      'name length',
      'age max',
      'code pattern',
      'contact email',
      'kind enum',
      'note length',
      'other unknown_field',
    ]);
    assert.is(answer.body.errors[5].message, 'Keep it short');
    const unfit = {
      string: [1, null, '\0', '\ud800'],
      integer: ['1', 1.5, 2 ** 31],
      big: ['abc', '1.5', '9223372036854775808', true],
      decimal: ['1,5', 'NaN', {}],
      time: ['2030-02-30', 'now', '0000-01-01', 5],
      json: [null, { '\0': 1 }],
      uuid: ['x'],
      email: ['x'],
      url: ['x'],
      flag: ['true'],
      strings: ['a', null],
    };
    for (const [name, values] of Object.entries(unfit))
      for (const value of values)
        assert.equal(refused(await server.send('POST /api/sample', { [name]: value }), 400), [`${name} type`]);
    for (const body of [
      '{',
      '[]',
      '',
      'null',
      '{"__proto__":{"string":"x"}}',
      '{"float":1e999}',
      `{"json":${'['.repeat(40)}${']'.repeat(40)}}`,
      new Blob([Buffer.from('{"text":"\xe9"}', 'latin1')]),
    ])
      refused(await server.send('POST /api/sample', body), 400);
    refused(await server.send('POST /api/sample', '{}', { 'content-type': 'text/plain' }), 400);
    refused(await server.send('POST /api/sample', { text: 'x'.repeat(2 ** 20) }), 413);
    refused(
      await server.send('POST /api/author', { name: fc.sample(fc.uuid(), { seed: 1, numRuns: 900 }).join() }),
      400,
    );
    refused(await server.send('GET /api/post/%E0%A4'), 400);
    const deep = { parent: { parent: { parent: { parent: { parent: { id: 1 } } } } } };
    const queries = [
      { where: '{' },
      { where: [] },
      { where: { nope: 1 } },
      { where: { rank: 'x' } },
      { where: { rank: { contains: 1 } } },
      { where: deep },
    ];
    for (const settings of [
      ...queries,
      { take: -1 },
      { skip: 'x' },
      { orderBy: 'id; DROP' },
      { orderBy: { id: 'up' } },
      { include: 'title' },
      { title: 'a' },
    ])
      refused(await server.send(`GET /api/post?${search(settings)}`), 400);
  });

  test('a lenient caller may send what a form holds', async () => {
    const sample = await server.must(
      'POST /api/sample',
      { integer: '7', email: '', text: null, string: '' },
      { prefer: 'handling=lenient' },
    );
    assert.equal([sample.integer, sample.email, sample.text, sample.string], [7, null, null, '']);
  });

  test('clashes get 409, and change nothing', async () => {
    const author = await post('author', { name: 'clash', profile: { create: { bio: 'x' } } });
    const parent = await post('post', { title: 'parent', authorId: author.id });
    const child = await post('post', { title: 'child', author, parentId: parent.id });
    assert.equal(refused(await server.send('POST /api/author', { name: 'clash' }), 409), ['name unique']);
    assert.equal(refused(await server.send('POST /api/profile', { bio: '', authorId: author.id }), 409), [
      'authorId unique',
    ]);
    assert.equal(refused(await server.send('POST /api/post', { title: '', authorId: 9999 }), 409), [
      'authorId foreign_key',
    ]);
    refused(await server.send(`DELETE /api/author/${author.id}`), 409);
    refused(
      await server.send('POST /api/author', {
        name: 'half',
        posts: { create: [{ title: 'a' }, { title: 'b', parentId: 9999 }] },
      }),
      409,
    );
    assert.equal(await list('author', { where: { name: 'half' } }), []);
    const racing = await Promise.all(
      Array.from({ length: 30 }, () => server.send('POST /api/author', { name: 'race' })),
    );
    assert.equal(racing.map(({ status }) => status).sort(), [201, ...Array(29).fill(409)]);

    await server.must(`DELETE /api/post/${parent.id}`);
    assert.is((await server.must(`GET /api/post/${child.id}`)).parentId, null);
    await server.must(`DELETE /api/post/${child.id}`);
    await server.must(`DELETE /api/author/${author.id}`);
    assert.equal(await list('profile', { where: { authorId: author.id } }), []);
  });

  test('relations are written, included, filtered and ordered', async () => {
    await post('tag', { label: 'a/b' });
    const posts = {
      create: [
        { title: 'p1', tags: { connect: ['a/b'], create: { label: 'c' } } },
        { title: 'p2' },
        { title: 'p3', tags: ['c'] },
      ],
    };
    const { id } = await post('author', { name: 'rel-z', posts });
    await post('post', { title: 'p0', author: { create: { name: 'rel-a' } } });
    const own = { author: { name: { startsWith: 'rel-' } } };
    const titles = async (where, more) =>
      (await list('post', { where: { ...own, ...where }, ...more })).map(({ title }) => title).join();
    assert.is(await titles({ tags: { some: { label: 'c' } } }), 'p1,p3');
    assert.is(await titles({ tags: { every: { label: 'c' } } }), 'p2,p3,p0');
    assert.is(await titles({ tags: { none: {} }, parent: null }), 'p2,p0');
    assert.is(
      await titles({}, { orderBy: [{ author: { name: 'asc' } }, { title: 'desc' }], skip: 0, take: 3 }),
      'p0,p3,p2',
    );
    const include = { profile: true, posts: { orderBy: { title: 'desc' }, skip: 1, take: 2, include: 'tags' } };
    const author = await server.must(`GET /api/author/${id}?${search({ include })}`);
    assert.equal(
      [author.profile, author.posts.map(({ title, tags }) => [title, tags.length])],
      [
        null,
        [
          ['p2', 0],
          ['p1', 2],
        ],
      ],
    );

    const change = async (tags) =>
      (await server.must(`PATCH /api/post/${author.posts[1].id}?include=tags`, { tags })).tags.map(
        ({ label }) => label,
      );
    assert.equal(await change({ disconnect: 'c' }), ['a/b']);
    await server.must('PATCH /api/tag/a%2Fb', { label: 'renamed' });
    assert.equal(await change({ connect: [{ label: 'c' }, 'c'] }), ['c', 'renamed']);
    assert.equal(await change({ set: [] }), []);
    refused(await server.send(`PATCH /api/author/${id}`, { posts: { set: [] } }), 409);
    refused(await server.send(`PATCH /api/author/${id}`, { posts: [] }), 400);
  });

  test('any filter picks the records that the same test picks in JavaScript', async () => {
    const { id: authorId } = await post('author', { name: 'filter' });
    const words = fc.constantFrom('a', 'A', 'ab', 'b%', 'b_', '%', '\\', '');
    const ranks = fc.integer({ min: 0, max: 3 });
    const rows = [];
    for (const [title, rank] of fc.sample(fc.tuple(words, fc.option(ranks, { nil: undefined, freq: 3 })), {
      seed: 2,
      numRuns: 25,
    }))
      rows.push(await post('post', { title, rank, authorId }));
    const onRank = (operator, holds) =>
      ranks.map((n) => [{ rank: { [operator]: n } }, ({ rank }) => rank !== null && holds(rank, n)]);
    const onTitle = (operator, method) =>
      words.map((word) => [{ title: { [operator]: word } }, ({ title }) => title[method](word)]);
    const { filter } = fc.letrec((tie) => {
      const combined = (name, holds) =>
        fc
          .array(tie('filter'), { maxLength: 3 })
          .map((parts) => [
            { [name]: parts.map(([where]) => where) },
            (row) => holds(parts.map(([, test]) => test(row))),
          ]);
      return {
        filter: fc.oneof(
          { maxDepth: 3 },
          fc.option(ranks).map((n) => [{ rank: n }, ({ rank }) => rank === n]),
          fc.option(ranks).map((n) => [{ rank: { not: n } }, ({ rank }) => rank !== n]),
          fc.array(ranks).map((some) => [{ rank: { in: some } }, ({ rank }) => some.includes(rank)]),
          fc.array(ranks).map((some) => [{ rank: { notIn: some } }, ({ rank }) => !some.includes(rank)]),
          words.map((word) => [
            { title: { equals: word, mode: 'insensitive' } },
            ({ title }) => title.toLowerCase() === word.toLowerCase(),
          ]),
          onRank('lt', (a, b) => a < b),
          onRank('gte', (a, b) => a >= b),
          onTitle('contains', 'includes'),
          onTitle('startsWith', 'startsWith'),
          onTitle('endsWith', 'endsWith'),
          combined('AND', (all) => all.every(Boolean)),
          combined('OR', (all) => all.some(Boolean)),
          combined('NOT', (all) => !all.some(Boolean)),
        ),
      };
    });
    const property = fc.asyncProperty(filter, async ([where, holds]) =>
      assert.equal(await list('post', { where: { authorId, ...where } }), rows.filter(holds)),
    );
    await fc.assert(property, { seed: 8, numRuns: 150 });
    const { id } = await post('sample', { integers: [1, 2] });
    const count = async (integers) => (await list('sample', { where: { id, integers } })).length;
    const operators = [{ has: 2 }, { has: 3 }, { hasSome: [2, 3] }, { hasEvery: [2, 3] }, { isEmpty: false }];
    assert.equal(await Promise.all(operators.map(count)), [1, 0, 1, 0, 1]);
  });

  test('a list is capped and links to the rest, and includes have a limit', async () => {
    await post('batch', { items: { create: Array.from({ length: 1005 }, (_, n) => ({ n })) } });
    const first = await server.send('GET /api/item?take=1003');
    assert.is(first.body.length, 1000);
    const rest = await server.send(`GET ${/<(.*)>/.exec(first.headers.get('link'))[1]}`);
    assert.equal([rest.body.map(({ n }) => n), rest.headers.get('link')], [[1000, 1001, 1002], null]);
    const answer = await server.send(`GET /api/item?${search({ include: { batch: { include: 'items' } } })}`);
    assert.equal(refused(answer, 400), ['include too_many']);
  });

  test('names that SQL and JavaScript reserve work', async () => {
    const user = await post('user?include=orders', {
      class: AWKWARD,
      orders: { create: { from: 'x', xmin: 1.5, AND: true } },
    });
    assert.equal(user, {
      id: 1,
      class: AWKWARD,
      select: 1,
      constructor: null,
      orders: [{ id: 1, from: 'x', xmin: 1.5, AND: true, userId: 1 }],
    });
    assert.is((await list('order', { where: { AND: true, user: { class: AWKWARD } }, orderBy: 'from' })).length, 1);
    const date = await post('date', { größe: 2 });
    assert.equal(await server.must(`GET /api/date/${date.id}`), { id: date.id, größe: 2, toString: null });
    await post('select', { where: 'w', owner: { create: { default: 'd' } } });
    assert.is((await list('select', { include: 'owner' }))[0].owner.default, 'd');
  });

  test('openapi.json has each route, and describes what they answer', async () => {
    const document = JSON.parse(app.read('generated/openapi.json'));
    const ajv = new Ajv({ strict: false, validateFormats: false, ownProperties: true }).addSchema(document, 'api');
    const fits = (schema, value) =>
      assert.ok(ajv.validate(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')), value), ajv.errorsText());
    await post('ruled', { name: 'ab' });
    await post('profile', { bio: '', author: { create: { name: 'openapi' } } });
    for (const [path, operations] of Object.entries(document.paths)) {
      const [record] = await server.must(`GET ${path.replace('/{id}', '')}?take=1`);
      const url = path.replace('{id}', encodeURIComponent(record.id ?? record.label));
      const methods = Object.keys(operations).filter((name) => name !== 'parameters');
      assert.is((await server.send(`OPTIONS ${url}`)).headers.get('allow'), methods.join(', ').toUpperCase());
      const answer = operations.get.responses[200];
      const { content } = answer.$ref ? document.components.responses[answer.$ref.split('/').at(-1)] : answer;
      fits(content['application/json'].schema, await server.must(`GET ${url}`));
    }
    fits(
      document.components.responses.Error.content['application/json'].schema,
      (await server.send('POST /api/ruled', {})).body,
    );
  });

  test('a killed server has lost nothing, and finds nothing to change in the database', async () => {
    const { id } = await post('author', { name: 'last words' });
    await server.stop('SIGKILL');
    server = await Server.dev(app, env);
    assert.is((await server.must(`GET /api/author/${id}`)).name, 'last words');
    assert.not.match(server.output, 'Database:');
  });

  test.run();
}
