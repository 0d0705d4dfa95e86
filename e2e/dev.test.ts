import { hash } from 'node:crypto';
import { renameSync } from 'node:fs';
import { get } from 'node:http';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { Sandbox, toml } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { refused, setUp } from './support.ts';

const home = (text) => `import "../lib"\ndatabase { entity Note { } }\npage Home { ui { <p>${text}</p><Badge /> } }`;
// Longer than the path of a socket may be.
const workspace = new Sandbox(
  {
    'app/Locus.toml': toml('app', 'app'),
    'app/src/home.locus': home('{oops}'),
    'lib/Locus.toml': toml('library', 'lib'),
    'lib/badge.locus': 'component Badge { ui { <b>Old badge</b> } }',
  },
  'a long name '.repeat(9).trim(),
);
let browser, server, page;
const sees = (text) => page.getByText(text).waitFor();

setUp(test, async () => {
  [browser, server] = await Promise.all([launchBrowser(), Server.dev(workspace, {}, '--src app')]);
  ({ page } = await openPage(browser, server.url));
});
test.after(() => Promise.all([browser.close(), server.stop()]));

test('an app that starts broken shows why, and comes up once it is mended', async () => {
  assert.match(await page.getByRole('alertdialog').textContent(), /Unknown name 'oops'[^]*home\.locus:3/);
  assert.equal([(await server.send('GET /healthz')).status, (await server.send('GET /readyz')).status], [200, 503]);
  refused(await server.send('GET /api/note'), 503);
  assert.match(server.output, /Serving .* The app starts once/);
  workspace.write({ 'app/src/home.locus': home('One') });
  await sees('One');
  assert.is((await server.send('GET /readyz')).status, 200);
});

test('an error shows as an overlay, while the last good app keeps serving', async () => {
  workspace.write({ 'app/src/home.locus': home('<img src=x onerror="alert(1)"></Nope>') });
  assert.match(await page.getByRole('alertdialog').textContent(), '</Nope>');
  await server.must('POST /api/note', {});
  await page.reload();
  await sees(/^One$/);
  await page.getByRole('alertdialog').waitFor();
  workspace.write({ 'app/src/home.locus': home('One') });
  await page.getByRole('alertdialog').waitFor({ state: 'detached' });
});

test('edits show by themselves: saves by rename, libraries, new folders, plugins and public files', async () => {
  workspace.write({ 'app/src/.home.tmp': home('Two') });
  renameSync(workspace.path('app/src/.home.tmp'), workspace.path('app/src/home.locus'));
  await sees('Two');
  workspace.replace('lib/badge.locus', 'Old', 'New');
  await sees('New badge');
  const status = (path, wanted) =>
    eventually(`${wanted} from ${path}`, async () => (await server.send(`GET ${path}`)).status === wanted);
  workspace.write({ 'app/a/b/about.locus': 'page About { }' });
  await status('/about', 200);
  workspace.remove('app/a');
  await status('/about', 404);
  workspace.remove('app/src');
  workspace.write({ 'app/src/home.locus': home('Three') });
  await sees('Three');
  workspace.write({ 'app/src/home.locus': home('Four') });
  await sees('Four');
  workspace.write({
    'app/helper.js': "export default 'first';",
    'app/locus.plugins.js': `import name from './helper.js';
      export default [{ name: 'extra', onAfterGenerate(_, context) { context.writeArtifact(\`public/\${name}.txt\`, ''); } }];`,
  });
  await status('/first.txt', 200);
  workspace.replace('app/helper.js', 'first', 'second');
  await status('/second.txt', 200);
  await server.after(() => workspace.write({ 'app/public/robots.txt': 'x' }));
  await status('/robots.txt', 200);
});

test('a second process is refused the database, and the port', () => {
  for (const command of ['dev', 'db migrate']) {
    const { status, output } = workspace.locus(`${command} --src app`, { PORT: '0' });
    assert.is(status, 1);
    assert.match(output, /^The database in .*\.locus\/data is in use by process \d+\. Stop/);
  }
  assert.match(workspace.locus('dev --src app', { PORT: new URL(server.url).port }).output, /^Port \d+ is in use/);
});

test('it listens on loopback, and answers only to local names', async () => {
  assert.match(server.url, 'http://127.0.0.1:');
  const statusFor = (host) =>
    new Promise((resolve) =>
      get(server.url, { headers: { host } }, (response) => resolve(response.resume().statusCode)),
    );
  assert.equal([await statusFor('localhost:3000'), await statusFor('elsewhere.example')], [200, 403]);
});

test('a wrong set-up gets one plain sentence', () => {
  const complaint = (args, env) => workspace.locus(args, { PORT: '0', ...env }).output;
  assert.match(complaint('dev --src lib'), /^'lib' is a library.*\n$/);
  assert.match(complaint('dev --src nowhere'), /holds no project.*\n$/);
  assert.not(workspace.has('nowhere'));
  assert.match(complaint('dev --src app', { PORT: 'http' }), /^PORT must be a number.*\n$/);
  workspace.write({ 'app/.env': 'DATABASE_URL=mysql://user:hunter2@localhost/app\n' });
  assert.match(complaint('db migrate --src app'), /^DATABASE_URL is not a PostgreSQL address.*NAME\.\n$/);
});

test('a pipeline is told which paths changed, and fingerprinted files are served as immutable', async () => {
  workspace.write({
    'app/words.txt': 'one',
    'app/locus.plugins.js': `import { readFileSync } from 'node:fs';
      const plugin = (source, manager) => (changed) => {
        console.log('changed:', changed?.join());
        return manager.writeFile(manager.resolvePath('./generated/public/words.txt'), readFileSync(manager.resolvePath(source)));
      };
      export default {
        plugins: [{ name: 'words', pipelines: [{ key: 'words', bucket: 'static', plugin }] }],
        assets: { words: './words.txt', fingerprint: true },
      };`,
  });
  await server.printed(/changed: undefined[^]*Updated the app/);
  const output = await server.after(
    () => workspace.write({ 'app/words.txt': 'two' }),
    /changed: .+[^]*Updated the app/,
  );
  assert.match(output, `changed: ${workspace.path('app/words.txt')}\n`);
  const { text, headers } = await server.send(`GET /words-${hash('md5', 'two')}.txt`);
  assert.equal([text, headers.get('cache-control')], ['two', 'public, max-age=31536000, immutable']);
});

test('the thread that is kept for assets lasts through edit after edit', async () => {
  const before = server.output.length;
  for (const word of ['three', 'four', 'five', 'six']) {
    await server.after(() => workspace.write({ 'app/words.txt': word }), /changed: .+[^]*Updated the app|Waiting/);
    assert.is((await server.send(`GET /words-${hash('md5', word)}.txt`)).text, word);
  }
  assert.not.match(server.output.slice(before), /error|changed: undefined/);
});

test.run();
