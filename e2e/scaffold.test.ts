import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server } from '../tools/testing/server.ts';
import { project, setUp, violations } from './support.ts';

const app = project('page Home { ui { <Panel title="Hello">Inside</Panel> } }');
let browser, server;

setUp(test, async () => {
  for (const call of ['entity --set NAME=BookLoan', 'component --set NAME=Panel', 'workflow --set NAME=SendReport'])
    succeeded(app.locus(`scaffold ${call}`));
  await seedDatabase(app.root);
  [browser, server] = await Promise.all([launchBrowser(), Server.dev(app)]);
});
test.after(() => Promise.all([browser.close(), server.stop()]));

test("an entity's pages list, create, edit and delete records", async () => {
  const { page, errors } = await openPage(browser, `${server.url}/book-loan`);
  for (const name of ['Emma', 'Ulysses']) {
    await page.getByLabel('Name').fill(name);
    await page.getByRole('button', { name: 'Add' }).click();
    await page.getByRole('link', { name }).waitFor();
  }
  assert.equal(await violations(page), []);
  await page.getByRole('link', { name: 'Emma' }).click();
  await page.getByRole('button', { name: 'Save' }).waitFor();
  await page.getByLabel('Name').fill('Persuasion');
  await page.getByRole('button', { name: 'Save' }).click();
  await page.getByRole('link', { name: 'Ulysses' }).click();
  await page.getByRole('button', { name: 'Delete' }).click();
  await page.getByRole('link', { name: 'Persuasion' }).waitFor();
  assert.equal(await page.locator('a[href^="/book-loan/"]').allTextContents(), ['Persuasion']);
  assert.equal(errors, []);
});

test('the component shows its title and children', async () => {
  const { page } = await openPage(browser, server.url);
  assert.match(await page.locator('section').textContent(), /Hello\s*Inside/);
});

test('the workflow runs', async () => {
  await server.stop();
  assert.match(succeeded(app.locus('workflow:run SendReport')).output, 'Send report has run.');
});

test.run();
