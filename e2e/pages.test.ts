import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { AWKWARD, fixture, project, violations, setUp } from './support.ts';

const literal = JSON.stringify(AWKWARD);
const app = project(fixture('pages.locus'), {
  'Locus.toml': `[app]\nname = ${literal}\n`,
  'public/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
  'text.locus': `database { entity Date { } entity User { class: String @default(${literal}) } }
    page Queue {
      state { dates: Date[] = []; held: { dates: [] } }
      action join() { dates.add(create(Date, {})) }
      action append() { held.dates.push(create(Date, {})) }
      action reload() { dates = [{}]; held = { dates: [{}] } }
      ui {
        <p id="state">{dates.length} {held.dates.length}</p>
        <Button on:click={join}>Join</Button><Button on:click={append}>Append</Button><Button on:click={reload}>Reload</Button>
      }
    }
    page Forgetful {
      state { folders: Folder[] = []; shown: false }
      on load { folders = [create(Folder, {})] }
      action count() { log(create(Note, { text: "n" }).folder.id) }
      ui {
        <p id="state" for:each={folder in folders}>{folder.notes ?? "none"} {String("notes" in folder)} {shown && folder.notes.length}</p>
        <Button on:click={count}>Count</Button><Button on:click={shown = true}>Show</Button>
        <Button on:click={log([].at(0).id)}>Other</Button>
      }
    }
    store Map { select: String = ${literal} }
    page Order {
      state { class: User? = null }
      on load { class = create(User, {}) }
      ui { <p title={${literal}}>{${literal}}</p><p>{Map.select}</p><p>{\`\${Map.select}\`}</p><p id="stored" for:each={class ? [class] : []}>{item.class}</p> }
    }`,
});
let browser, server, page, errors;

async function visit(path, options) {
  await page?.close();
  ({ page, errors } = await openPage(browser, server.url + path, options));
}
const click = (name) => page.getByText(name, { exact: true }).click();
async function shows(selector, text) {
  let last;
  await eventually(
    () => `'${text}', and saw '${last}'`,
    async () => (last = await page.locator(selector).textContent()) === text,
  );
}
const style = (selector, name) =>
  page.$eval(selector, (element, property) => getComputedStyle(element).getPropertyValue(property), name);

setUp(test, async () => {
  await seedDatabase(app.root);
  [browser, server] = await Promise.all([launchBrowser(), Server.dev(app)]);
});
test.after(() => Promise.all([browser.close(), server.stop()]));

test('state, conditions, loops, slots, styles and lifecycles', async () => {
  await visit('/');
  await shows('#state', '0 0 1 in');
  await shows('section', 'topUntitled body foot');
  assert.equal([await style('section', 'padding'), await style('section b', 'color')], ['7px', 'rgb(0, 100, 0)']);
  await shows('#choice', 'none');
  await click('Bump');
  await shows('#state', '2 2 1 in, out');
  await shows('#choice', 'two');
  await click('Bump');
  await shows('#choice', 'many');
  await click('Add');
  await shows('#loops', 'ab1 2 …');
  await click('Remove');
  await shows('#loops', 'b1 2 …');
  await click('Anchor');
  await shows('#state', '4 -1 1 in, out');
  assert.equal(errors, []);
});

test('a record joins the list that the state holds when the server answers', async () => {
  await visit('/queue');
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route('**/api/**', (route) => released.then(() => route.continue()));
  for (const button of ['Join', 'Append', 'Reload']) await click(button);
  await shows('#state', '1 1');
  release();
  await shows('#state', '2 2');
  assert.equal(errors, []);
});

test('routes give their parameters, and stores outlive pages', async () => {
  await visit('/');
  await click('Item');
  await shows('#params', 'a b up');
  await click('Back');
  await shows('#state', '0 0 2 in, out, in');
  await page.goBack();
  await shows('#params', 'a b up');
  assert.equal(errors, []);
  await visit('/items/new');
  await shows('#params', 'fixed');
  await visit('/secret');
  assert.match(await page.getByRole('alert').textContent(), "needs the role 'admin'");
});

test('bindings carry text, numbers, checks, times and lists, and blanks can be saved', async () => {
  const { id } = await server.must('POST /api/folder', {});
  await visit(`/bindings?folder=${id}`, { timezoneId: 'Europe/Berlin' });
  await page.getByLabel('Inner').pressSequentially('ac');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('b!');
  await click('Save');
  await shows('#state', '["ab!c",null,false,null,[],"saved"]');
  await page.getByLabel('Size').fill('12');
  await page.getByLabel('On').check();
  await page.getByLabel('Due').fill('2030-01-31T09:00');
  await page.getByLabel('Picks').selectOption(['x', 'z']);
  await page.getByLabel('Typed').fill('t');
  await shows('#state', '["ab!c",12,true,"2030-01-31T08:00:00.000Z",["x","z"],"t"]');
  assert.equal(
    [await page.getByLabel('Text').inputValue(), await page.getByLabel('Due').inputValue()],
    ['ab!c', '2030-01-31T09:00'],
  );
  assert.equal(await server.must('GET /api/note'), [
    { id: 1, text: 'ab!c', due: null, size: null, folderId: id, productId: null },
  ]);
  assert.equal(errors, []);
});

test('find gives all records, and a record knows its entity', async () => {
  await visit('/data');
  await shows('#result', '[1001,"changed",[null,null,null]]');
});

test('decimals and times follow their types, a record may arrive late, and a loaded one can be saved whole', async () => {
  await visit('/money');
  await shows(
    '#result',
    '[true,["x","y","z"],"More than one Note",6.6,true,true,"$2.20","2200000000000000001.1",true]',
  );
  await page.getByLabel('Extra').fill('0.005');
  await page.getByLabel('Price').fill('1');
  await shows('#sum', '1.01 2020 ');
  assert.equal(errors, []);
});

test('a failing action shows its error, until the next attempt', async () => {
  await visit('/failing');
  await click('Invalid');
  await shows('[role=alert] span', 'text: Must have at least 1 character');
  for (const button of ['Throw', 'Later']) {
    await click('Dismiss');
    await click(button);
    await shows('[role=alert] span', 'By hand');
  }
  await click('Catch');
  await shows('#caught', 'text');
  assert.is(await page.getByRole('alert').count(), 0);
  await click('Break');
  await shows('[role=alert] h1', 'This page cannot be shown');
});

test('awkward text stays text, and reserved names work', async () => {
  await visit('/order');
  await shows('#stored', AWKWARD);
  const texts = [
    ...(await page.locator('p').allTextContents()),
    await page.locator('p').first().getAttribute('title'),
    await page.title(),
  ];
  assert.equal(texts, Array(6).fill(AWKWARD));
  assert.equal([errors, await page.locator('img').count()], [[], 0]);
});

test('a failure that comes of a relation which was not included says so', async () => {
  await visit('/forgetful');
  await shows('#state', 'none false ');
  await click('Count');
  await page.getByText('Note.folder was read, but not loaded').waitFor();
  await click('Other');
  await page.getByText(/^Cannot read properties of undefined/).waitFor();
  await click('Show');
  await page.getByText('find(Folder, include: { notes: true })').waitFor();
});

test('the built-in components are accessible, and follow the system between light and dark', async () => {
  const backgrounds = [];
  for (const colorScheme of ['light', 'dark']) {
    await visit('/gallery', { colorScheme });
    await page.getByText('Title').waitFor();
    assert.equal([await violations(page), errors], [[], []]);
    backgrounds.push(await style('html', 'background-color'));
  }
  assert.equal(backgrounds, ['rgb(255, 255, 255)', 'rgb(20, 23, 28)']);
});

test('the first theme is the default, data-theme picks another, and both can be read', async () => {
  const design =
    'design_system { colors { day { primary: #7a1fa2 } night { primary: #ffd54f  background: #101820 } } radii { md: 3 } }';
  // Closing a page while it reloads can hang the driver.
  await page.close();
  await server.after(() => app.write({ 'design.locus': design }));
  await visit('/gallery', { colorScheme: 'dark' });
  await page.getByText('Title').waitFor();
  const look = async () => [
    await style('button', 'background-color'),
    await style('button', 'border-radius'),
    await violations(page),
  ];
  assert.equal(await look(), ['rgb(122, 31, 162)', '3px', []]);
  await page.evaluate(() => (document.documentElement.dataset.theme = 'night'));
  assert.equal(await look(), ['rgb(255, 213, 79)', '3px', []]);
});

test.run();
