import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { AWKWARD, exampleWorkspace, violations, setUp } from './support.ts';

const workspace = exampleWorkspace();
let browser, server;

setUp(
  test,
  async () => void ([browser, server] = await Promise.all([launchBrowser(), Server.dev(workspace, {}, '--src app')])),
);
test.after(() => Promise.all([browser.close(), server.stop()]));

test('records are created, listed, edited and deleted, with no console error', async () => {
  const { page, errors } = await openPage(browser, `${server.url}/team`);
  const enter = async (placeholder, text) => {
    await page.getByPlaceholder(placeholder).fill(text);
    await page.keyboard.press('Enter');
    await page.getByText(text).waitFor();
  };
  await enter('Name', 'Ada');
  await page.getByRole('link', { name: 'Issues' }).click();
  for (const title of ['First', 'Second']) await enter('What needs doing?', title);

  await page.getByRole('link', { name: 'First' }).click();
  await enter('Add a comment', 'Seen it too');
  await page.getByLabel('Title').fill(AWKWARD);
  await page.getByLabel('Assignee').selectOption('Ada');
  await page.getByRole('button', { name: 'Save' }).click();
  await page.getByRole('img', { name: 'Ada' }).waitFor();

  await page.getByRole('link', { name: 'Second' }).click();
  await page.getByRole('button', { name: 'Delete' }).click();
  await page.getByRole('img', { name: 'Ada' }).waitFor();
  assert.equal(await page.locator('a[href^="/issues/"]').allTextContents(), [AWKWARD]);
  assert.equal(errors, []);
  await page.close();
});

test('they survive a restart without generated/, and the move to the bundle', async () => {
  for (const start of [
    () => Server.dev(workspace, {}, '--src app'),
    () => Server.start(workspace, ['app/dist/server.js']),
  ]) {
    assert.is(await server.stop(), 0);
    succeeded(workspace.locus('bundle --src app'));
    workspace.remove('app/generated');
    server = await start();
    const { page, errors } = await openPage(browser, server.url);
    await page.getByRole('link', { name: AWKWARD }).click();
    await page.getByText('Seen it too').waitFor();
    assert.equal(errors, []);
    await page.close();
  }
});

test('its pages are accessible in light and dark', async () => {
  for (const colorScheme of ['light', 'dark']) {
    for (const [path, text] of Object.entries({
      '/': AWKWARD,
      '/issues/1': 'Seen it too',
      '/team': 'Remove',
      '/nowhere': 'not found',
    })) {
      const { page } = await openPage(browser, server.url + path, { colorScheme });
      await page.getByText(text).waitFor();
      assert.equal(await violations(page), [], `${path} in ${colorScheme}`);
      await page.close();
    }
  }
});

test("the example's migrations lead to its schema", async () => {
  await server.stop();
  assert.match(succeeded(workspace.locus('db migrate --src app')).output, 'No new migration is needed');
});

test.run();
