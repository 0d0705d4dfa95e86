import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../tools/testing/sandbox.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server, eventually } from '../tools/testing/server.ts';

const workspace = new NxWorkspace({
  '.gitignore': 'node_modules\n.nx\ngenerated\ndist\nsecret\n',
  'apps/shop/Locus.toml': `${toml('app', 'shop')}[auth]\nadapter = "auth.ts"\n`,
  'apps/shop/main.locus': entity('Note'),
  'apps/shop/auth.ts': "export { getSession } from '../../secret/session.ts';",
  'secret/session.ts': "export const getSession = () => ({ role: 'first' });",
  'libs/models/Locus.toml': toml('library', 'models'),
});

function bundles() {
  const { output } = succeeded(workspace.nx('run shop:locus-bundle --output-style=static'));
  return !/nx run shop:locus-bundle.*cache/.test(output);
}

test('only apps can be served and bundled', () => {
  assert.equal(workspace.json('show projects --with-target locus-serve'), ['shop']);
});

test('locus-serve serves, follows edits, and ends with Nx', async () => {
  await seedDatabase(workspace.path('apps/shop'));
  const server = await Server.start(workspace, [workspace.nxProgram, 'run', 'shop:locus-serve'], workspace.env);
  await server.must('POST /api/note', { title: 'kept' });
  await server.after(() => workspace.write({ 'apps/shop/more.locus': entity('Tag') }));
  assert.equal(await server.must('GET /api/tag'), []);
  await server.stop('SIGINT');
  await eventually('the port to close', () =>
    server.send('GET /healthz').then(
      () => false,
      () => true,
    ),
  );
});

test("locus-bundle is keyed on the build's output, and restoring it touches no data", async () => {
  assert.equal([bundles(), bundles()], [true, false]);
  workspace.write({ 'apps/shop/main.locus': `// A comment\n${entity('Note')}` });
  for (const folder of ['dist', 'generated']) workspace.remove(`apps/shop/${folder}`);
  assert.is(bundles(), false);
  const server = await Server.start(workspace, ['apps/shop/dist/server.js']);
  assert.equal(await server.must('GET /api/note'), [{ id: 1, title: 'kept' }]);
  await server.stop();
});

test('whatever goes into the bundle makes it anew', () => {
  for (const [file, text, output] of [
    ['apps/shop/more.locus', entity('Marker'), 'server.js'],
    ['secret/session.ts', "export const getSession = () => 'Marker2';", 'server.js'],
    ['apps/shop/migrations/1.sql', '-- Marker3', 'migrations/1.sql'],
    ['apps/shop/public/secret', 'Marker4', 'public/secret'],
  ]) {
    workspace.write({ [file]: text });
    assert.ok(bundles(), file);
    assert.ok(workspace.read(`apps/shop/dist/${output}`).includes(/Marker\d?/.exec(text)[0]), file);
  }
  succeeded(workspace.locus('bundle --src apps/shop --out apps/shop/clean'));
  assert.is(
    workspace.read('apps/shop/clean/BUILD_MANIFEST.json'),
    workspace.read('apps/shop/dist/BUILD_MANIFEST.json'),
  );
});

test("the libraries that walk a bundle for a plugin are not the plugin's inputs", () => {
  workspace.write({
    'apps/shop/more.locus': 'page Home { ui { <p>Marker5</p> } }',
    'apps/shop/locus.plugins.js': `export default [{ name: 'walker', bundle: {
      transform: () => ({ StringLiteral(path) { if (path.node.value === 'Marker5') path.replaceWithSourceString('"Walked"'); } }),
      transformStyle: () => () => {},
      transformHtml: () => ({ Element() {} }),
    } }];`,
  });
  assert.equal([bundles(), bundles()], [true, false]);
  assert.match(Object.values(workspace.snapshot('apps/shop/dist/browser')).join(), 'Walked');
});

test.run();
