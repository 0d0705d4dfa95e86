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

test('a task waits for the servers, which get a port each, and the run ends well', async () => {
  const asking = `node -e "fetch(process.env.NX_READY_URL + 'api/note').then((r) => console.log('asked', process.env.NX_READY_URL, r.status))"`;
  const files = (name) => ({
    [`${name}/Locus.toml`]: `${toml('app', name)}public = true\n`,
    [`${name}/a.locus`]: entity('Note'),
    [`${name}/project.json`]: {
      targets: { ask: { command: asking, dependsOn: [{ target: 'locus-serve', waitFor: 'ready' }] } },
    },
  });
  const both = new NxWorkspace({
    '.gitignore': 'node_modules\n.nx\n.locus\ngenerated\n',
    ...files('a'),
    ...files('b'),
  });
  for (const name of ['a', 'b']) await seedDatabase(both.path(name));
  // Below the ports that the system hands out by itself.
  const port = 20_000 + (process.pid % 5000) * 2;
  const { output } = succeeded(both.nx('run-many -t ask --output-style=static', { PORT: String(port) }));
  for (const expected of [port, port + 1]) assert.match(output, new RegExp(`asked http://.*:${expected}/ 200`));
  assert.not.match(output, /fail|error/i);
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

test('what a bundle hook reads is recorded, by the task and by locus inputs alike', () => {
  workspace.write({
    'apps/shop/banner.txt': 'Marker6',
    'apps/shop/locus.plugins.js': `import fs from 'node:fs';
      export default [{ name: 'banner', bundle: {
        transform: () => ({ StringLiteral(path) {
          if (path.node.value === 'Marker5') path.node.value = fs.readFileSync('apps/shop/banner.txt', 'utf8');
        } }),
      } }];`,
  });
  assert.match(workspace.nx('run shop:locus-bundle').output, "Plugin 'banner' read banner.txt");
  succeeded(workspace.locus('inputs --check', workspace.env));
  assert.ok(bundles());
  workspace.write({ 'apps/shop/banner.txt': 'Marker7' });
  assert.ok(bundles());
  assert.match(Object.values(workspace.snapshot('apps/shop/dist/browser')).join(), 'Marker7');
});

const withLibrary = (files) =>
  new NxWorkspace({
    '.gitignore': 'node_modules\n.nx\ngenerated\ndist\n',
    'app/Locus.toml': `${toml('app', 'app')}public = true\n`,
    'app/a.locus': 'import "lib"\npage Home { ui { <Tag /> } }',
    'lib/Locus.toml': toml('library', 'lib'),
    'lib/a.locus': 'component Tag { ui { <b>Early</b> } }',
    ...files,
  });

function followsLibrary(other, target) {
  succeeded(other.nx(`run app:${target}`));
  other.replace('lib/a.locus', 'Early', 'Later');
  succeeded(other.nx(`run app:${target}`));
  assert.match(Object.values(other.snapshot('app/dist/browser')).join(), 'Later');
}

test('a bundle takes the output of the configuration that the build has run with', () => {
  const configurations = { production: { outputPath: 'dist/production' } };
  const targets = { 'locus-build': { configurations }, 'locus-bundle': { configurations: { production: {} } } };
  followsLibrary(withLibrary({ 'app/project.json': { targets } }), 'locus-bundle:production');
});

test('a bundle whose inputs are replaced is audited, down to the sources of its libraries', () => {
  const replacing = (inputs) => ({
    'nx.json': { plugins: ['@locus/nx'], analytics: false, targetDefaults: { 'locus-bundle': { inputs } } },
  });
  const other = withLibrary(replacing(['default']));
  const { status, output } = other.nx('run app:locus-bundle');
  assert.is(status, 1);
  assert.match(output, '"{workspaceRoot}/lib/**/*.locus"');
  assert.not.ok(other.has('app/dist'));
  followsLibrary(other.write(replacing(['default', '^default'])), 'locus-bundle');
});

test.run();
