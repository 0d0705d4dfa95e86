import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { succeeded } from '../tools/testing/sandbox.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { setUp } from './support.ts';

const configuration = (rest = '') =>
  `import hooks from './hooks.js'; export default { ${rest} plugins: [{ name: 'all', bundle: hooks() }] };`;
const app = (files = {}) =>
  new NxWorkspace({
    '.gitignore': 'node_modules\n.nx\ngenerated\ndist\n',
    'app/Locus.toml': '[app]\nname = "app"\npublic = true\n',
    'app/home.locus': 'page Home { ui { <p>{"Before"}</p> } }',
    'app/locus.plugins.js': configuration("inputs: { files: ['browser/**'] },"),
    'app/hooks.js': readFileSync(new URL('fixtures/bundle-plugin.js', import.meta.url)),
    'app/browser/extra.ts': `import facts from '#facts';\nimport './brand.tint';\nimport dot from './dot.svg';
      type Unused = string;\nObject.assign(window, { facts, isSameDot: dot === facts.dot, marker: 'here' as Unused });`,
    'app/browser/brand.tint': 'brand',
    'app/browser/word.txt': 'one',
    'app/browser/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
    ...files,
  });
const withHooks = (...hooks) =>
  app({
    'app/locus.plugins.js': `export default [${hooks.map((one, n) => `{ name: 'p${n}', bundle: { ${one} } }`).join()}];`,
  });

let browser;
setUp(test, async () => void (browser = await launchBrowser()));
test.after(() => browser.close());

async function visit(server) {
  const { page, errors } = await openPage(browser, server.url);
  await page.getByText('After').waitFor();
  const seen = await page.evaluate(`({ ...facts, isSameDot, ended, meta: document.querySelector('meta[name=x]').content,
    color: getComputedStyle(document.querySelector('p')).color })`);
  await page.close();
  assert.equal(errors, []);
  const { dot, ...rest } = seen;
  assert.match((await server.send(`GET ${dot}`)).headers.get('cache-control'), 'immutable');
  return rest;
}
const EXPECTED = {
  importer: '/browser/extra.ts',
  word: 'one',
  isSameDot: true,
  ended: true,
  meta: '/_locus/main.js 1',
  color: 'rgb(0, 128, 0)',
};

test('every hook shapes the production bundle, and its map leads back to the source', async () => {
  const workspace = app();
  assert.match(
    succeeded(workspace.locus('bundle --src app')).stdout,
    "'all': #facts ./brand.tint ./dot.svg as facts dot",
  );
  await seedDatabase(workspace.path('app'));
  const server = await Server.start(workspace, ['app/dist/server.js']);
  assert.equal(await visit(server), { ...EXPECTED, mode: 'production' });
  assert.is((await server.send('GET /_locus/main.js.map')).status, 404);
  await server.stop();
  const lines = workspace.read('app/dist/browser/main.js').split('\n');
  const line = lines.findIndex((text) => text.includes('"here"'));
  const map = new SourceMap(JSON.parse(workspace.read('app/dist/maps/main.js.map')));
  const { originalSource, originalLine } = map.findEntry(line, lines[line].indexOf('"here"'));
  assert.equal([originalSource, originalLine], ['browser/extra.ts', 4]);
});

test('locus dev keeps the plugin loaded, and follows its modules and what it reads', async () => {
  // A change of a declared input would load the plugin anew.
  const workspace = app({ 'app/locus.plugins.js': configuration() });
  await seedDatabase(workspace.path('app'));
  const server = await Server.dev(workspace, {}, '--src app');
  // Each bundle differs by the plugin's count, so a page may reload while it is being looked at.
  const seen = (key, value) =>
    eventually(`${key} to be ${value}`, () =>
      visit(server).then(
        (facts) => facts[key] === value && facts,
        () => false,
      ),
    );
  const first = await seen('mode', 'development');
  assert.equal(first, { ...EXPECTED, mode: 'development', meta: first.meta });
  workspace.write({ 'app/browser/brand.tint': 'blue' });
  assert.ok((await seen('color', 'rgb(0, 0, 255)')).meta > first.meta, 'The count in its cache has gone on.');
  await server.after(
    () => workspace.remove('app/browser/brand.tint'),
    /imports '\.\/brand\.tint', which does not exist/,
  );
  await server.after(() => workspace.write({ 'app/browser/brand.tint': 'red' }));
  workspace.write({ 'app/browser/word.txt': 'two' });
  await seen('word', 'two');
  await server.stop();
});

/** Splits a file into virtual modules, which it keeps in its cache for as long as the bundler has them. */
const SPLITTER = `export default () => ({
  extensions: [['script', '.card']],
  buildStart() {
    for (const source of this.cache.keys()) if (!this.bundler.getAsset(source)) this.cache.delete(source);
  },
  load({ source, content, isEntry, type }) {
    if (isEntry && type === 'script') return this.getImportCode('/browser/hello') + content;
    if (!source.endsWith('.card')) return this.cache.get(source);
    if (content === 'broken') return this.emitError('This is no card.');
    const { parser, bundle } = this.bundler.config;
    const facts = [content, parser.plugins.length, bundle.format, bundle.entry, bundle.resolve.extensions.length];
    this.cache.set('virtual:' + source + '.ts?script', 'console.log("card ' + facts.join(' ') + '" as string)');
    return this.getImportCode('virtual:' + source + '.ts?script');
  },
});`;

test("a plugin reads Toypack's configuration, and its virtual modules outlast a bundle", async () => {
  const workspace = app({
    'app/locus.plugins.js': configuration(),
    'app/hooks.js': SPLITTER,
    'app/browser/hello.card': 'one',
  });
  await seedDatabase(workspace.path('app'));
  const server = await Server.dev(workspace, {}, '--src app');
  const script = async () => (await server.send('GET /_locus/main.js')).text;
  await server.after(() => workspace.replace('app/home.locus', 'Before', 'Later'));
  assert.match(await script(), '"card one 0 esm /generated/react/main.ts 0"');
  await server.after(() => workspace.write({ 'app/browser/hello.card': 'two' }));
  assert.match(await script(), '"card two 0');
  await server.after(
    () => workspace.write({ 'app/browser/hello.card': 'broken' }),
    /This is no card\. \(in \/browser\/hello\.card\)/,
  );
  await server.stop();
});

test('Nx refuses to cache a bundle whose hooks read what is not declared', () => {
  const workspace = app({ 'app/locus.plugins.js': configuration() });
  const refusal = workspace.nx('run app:locus-bundle');
  assert.is(refusal.status, 1);
  assert.match(refusal.output, /undeclared-input[^]*That is now in app\/locus\.inputs\.json/);
  assert.ok(JSON.parse(workspace.read('app/locus.inputs.json')).files.includes('browser/extra.ts'));
  workspace.remove('app/locus.inputs.json');
  workspace.write({ 'app/locus.plugins.js': configuration("inputs: { files: ['browser/**'] },") });
  succeeded(workspace.nx('run app:locus-bundle'));
  workspace.write({ 'app/browser/word.txt': 'changed' });
  succeeded(workspace.nx('run app:locus-bundle'));
  assert.match(workspace.read('app/dist/browser/main.js'), '"changed"');
});

test('order comes before chaining, and Babel is loaded only when it is asked for', () => {
  const step = (name, settings, result = 'undefined') =>
    `load: { ${settings} handler({ source }) { if (source.endsWith('main.ts')) { this.emitInfo('${name}'); return ${result}; } } }`;
  const workspace = withHooks(
    step('never', "order: 'post',"),
    step('last', "order: 'post', chaining: false,", "'console.log(1)'"),
    step('plain', ''),
    step('second', "order: 'pre',", "''"),
    step('first', "order: 'pre', async: true,"),
  ).write({ 'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join('\\n')));" });
  const { stdout } = succeeded(workspace.locus('bundle --src app', { NODE_OPTIONS: '--require ./spy.cjs' }));
  assert.equal(stdout.match(/(?<=^Plugin 'p\d': ).*/gm), ['first', 'second', 'plain', 'last']);
  assert.not.match(stdout, /@babel\/(traverse|generator)/);
});

test('a failure names its plugin, and writes nothing', () => {
  for (const [hooks, expected] of [
    [["buildStart() { this.emitError('not today'); }"], "Plugin 'p0': not today"],
    [
      ['transform: () => ({ Program() { } })', "transform: () => ({ Program() { throw new Error('no'); } })"],
      "Plugin 'p1' failed in bundle.transform for /generated/react/main.ts: no",
    ],
    [["resolve: (id) => (id.includes('Home') ? 'virtual:gone' : id)"], 'nothing loads virtual:gone'],
    [['load: () => 5'], 'It has to give text'],
  ]) {
    const workspace = withHooks(...hooks);
    const { status, output } = workspace.locus('bundle --src app');
    assert.equal([status, workspace.has('app/dist')], [1, false]);
    assert.match(output, expected);
    assert.not.match(output, /^\s+at /m);
  }
});

test.run();
