// Programs and plugins that were written for a release keep their meaning, whatever names the language gains.
// The releases take the same tests, which shows that the expected values are theirs.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../tools/process.ts';
import { CURRENT, installRelease } from '../tools/releases/installation.ts';
import { RELEASES } from '../tools/releases/releases.ts';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { Sandbox, wordsOf } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { fixture, newDatabase, setUp } from './support.ts';

const FILES = ['data.locus', 'server.locus', 'pages.locus', 'tokens.ts', 'adapter.ts', 'tooling.ts'];

function testPrograms(title, install) {
  const test = suite(`released programs, with ${title}`);
  const app = new Sandbox({
    ...Object.fromEntries(FILES.map((file) => [file, fixture(`released/${file}`)])),
    'Locus.toml': '[app]\nname = "app"\n[auth]\nadapter = "./adapter.ts"\n',
    'locus.config.json': { plugins: ['./tokens.ts'] },
    'package.json': { type: 'module' },
  }).linkPackages('@types/node');
  let installation, server, browser, outcomes;

  setUp(test, async () => {
    installation = await install();
    installation.linkInto(app);
    const env = { ...(await newDatabase('PostgreSQL')), LOCUS_JWT_SECRET: 'a secret that is long enough for HS256' };
    for (const line of ['db migrate', 'bundle']) installation.must(app, line, env);
    server = await Server.start(app, ['dist/server.js'], env);
    browser = await launchBrowser();
    await server.must('POST /api/count', { sum: 1 });
    const stored = await eventually(
      () => `the workflow's last step, after:\n${server.output}`,
      async () => {
        const records = await server.must('GET /api/outcome');
        return (records.at(-1)?.name === 'steps' || / failed\. /.test(server.output)) && records;
      },
    );
    outcomes = Object.fromEntries(stored.map(({ name, value }) => [name, value]));
  });
  test.after(() => Promise.all([server.stop(), browser.close()]));

  test("a program's own actions and variables hide built-ins of their names", () => {
    assert.not.match(server.output, / failed\. /, server.output);
    assert.equal(outcomes.names, {
      calls: ['own count of 2', 'ab', 'own upsert', 'own updateMany', 'own deleteMany', 'own body'],
      more: ['=a|b', 'own signIn', 'own session', '/own', true],
      variables: [1, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    });
    assert.equal(outcomes.loops, ['a', 'b', 'c']);
  });

  test('entities and fields keep their names, in code and in the API', async () => {
    assert.equal(outcomes.records, ['Monday', 5, 'c', 'f', 'i', 1, { increment: 2 }]);
    const { allow, index, unique, count, session, updatedAt } = await server.must('GET /api/date/1');
    assert.equal(
      { allow, index, unique, count, session, updatedAt },
      { allow: true, index: 1, unique: null, count: 2, session: null, updatedAt: null },
    );
    assert.equal(await server.must('GET /api/count'), [{ id: 1, sum: 1 }]);
    for (const route of ['auth', 'actions']) {
      await server.must(`POST /api/${route}`, { name: 'own' });
      assert.equal(await server.must(`GET /api/${route}/1`), { id: 1, name: 'own' });
    }
    const user = { email: 'ada@example.com', role: 'admin', roles: ['staff'] };
    assert.equal(await server.must('POST /api/user', user), { id: 1, ...user });
  });

  test('exact values compute, and still work as text', () => {
    assert.equal(outcomes.values, {
      sums: [0.3, '9007199254740995', '0.100', true],
      time: [1896080400000, true, '"2030-01-31T09:00:00.000Z"'],
      text: [4, true, true, true],
      keys: [true, 1],
      template: '0.10 9007199254740993 2030-01-31T09:00:00.000Z',
    });
  });

  test("a plugin's steps and the adapter get exact values as text", async () => {
    assert.equal(outcomes.steps, [['string 0.10', 'string 2030-01-31T09:00:00.000Z'], ['home', 2], 'own request']);
    assert.equal(await server.must('GET /whoami'), { role: 'own', amount: 'string', at: 'string' });
  });

  test("an annotation that is a plugin's token means nothing to Locus", async () => {
    assert.is(app.read('generated/tokens.txt'), 'code @index ["by code"]\ntotal @readonly []\nstamp @updatedAt []');
    const ledger = { code: 'a', total: 1, stamp: '2030-01-31T09:00:00.000Z' };
    await server.must('POST /api/ledger', ledger);
    assert.equal(await server.must('PATCH /api/ledger/1', { total: 2 }), { id: 1, ...ledger, total: 2 });
    assert.not.match(Object.values(app.snapshot('migrations')).join(), /INDEX.*"Ledger"/);
  });

  test("a page's own state, actions and components hide built-ins of their names", async () => {
    const { page, errors } = await openPage(browser, server.url);
    await page.getByText('Monday').waitFor();
    assert.equal(await page.locator('li').allTextContents(), [
      'own session, own loading, 0, own title, own user',
      'own pending work',
      'own select of a+b',
      'own table body',
      'own checkbox own text area own pagination own sign-in',
      'okok given',
      'Monday 2',
      'own of',
    ]);
    await page.getByText('Leave').click();
    await page.getByText('Change').click();
    await page.getByText('signed out, own loading, 8,').waitFor();
    await page.goto(`${server.url}/route/abc`);
    assert.is(await page.locator('p').textContent(), 'abc');
    assert.equal(errors, []);
  });

  test('the formatter leaves the meaning alone', () => {
    const before = app.snapshot('generated');
    for (const line of ['format', 'build']) installation.must(app, line);
    assert.equal(app.snapshot('generated'), before);
  });

  test('TypeScript that uses the package compiles, and runs', () => {
    const tsc = `${REPOSITORY}node_modules/typescript-native/bin/tsc`;
    const typed = FILES.filter((file) => file.endsWith('.ts'));
    app.must(process.execPath, [
      tsc,
      ...wordsOf('--strict --module nodenext --types node --outDir ../compiled'),
      ...typed,
    ]);
    app.write({ 'tooling.js': app.read('../compiled/tooling.js') });
    assert.equal(JSON.parse(app.must(process.execPath, ['tooling.js']).stdout), {
      good: [true, 'Loading,Select', 2],
      bad: [false, ['error validation_error unknown-type 1:26'], ['String']],
      checked: [true, true],
      dry: [true, false, true, []],
    });
  });

  test.run();
}

for (const release of RELEASES) testPrograms(release.version, () => installRelease(release));
testPrograms('the current code', () => CURRENT);
