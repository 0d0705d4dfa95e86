// One user's session, in order. ../main.ts starts it with the Node, the Nx and the package manager of a setup.
// By itself it takes this Node, npm, and the Nx that the repository is developed with.
import { cpSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../../../package.json' with { type: 'json' };
import { InstalledWorkspace } from '../../testing/installed-workspace.ts';
import { packRepository } from '../../testing/pack.ts';
import { Sandbox, entity } from '../../testing/sandbox.ts';
import { Server, eventually } from '../../testing/server.ts';

const setup = JSON.parse(process.env.LOCUS_COMPAT ?? '{}');
const { tarball = packRepository(), nx = manifest.devDependencies.nx, manager = 'npm' } = setup;
const workspace = new InstalledWorkspace([`nx@${nx}`, tarball], manager, 'my work');
const program = (name, command) => workspace.path(`node_modules/${name}/${workspace.manifestOf(name).bin[command]}`);
const managerVersion = workspace.must(manager, ['--version']).stdout.trim();
console.log(`Node ${process.versions.node}, Nx ${workspace.manifestOf('nx').version}, ${manager} ${managerVersion}`);

const WARNING = /warn|deprecat|experimental|unrecognized|illegal value|bad option|\(node:\d+\)/i;
const CACHED = /existing outputs|local cache/;
const ECHO = `action note(text: String) { return create(Note, { text: text }) }
workflow Echo {
  trigger { on:create(Tag) }
  input { title: String }
  steps { run note(title) }
}
`;

function quiet(output) {
  assert.not.match(output, WARNING, `A warning was printed:\n${output}`);
  return output;
}

const run = (line, env) => quiet(workspace.exec(line, env));
const generate = (line) => workspace.exec(`nx g @locus/nx:${line} --no-interactive`);
const build = (flags = '', env = {}) => run(`nx run shop:locus-build --output-style=static ${flags}`, env);
const server = () => Object.values(workspace.snapshot('apps/shop/generated')).join();

test('without the packages of a running app, the advice is for this package manager', () => {
  workspace.write({ 'first/a.locus': 'page Home { ui { <p>&copy;</p> } }' });
  // Such a reference loads an ES module with `require`, which not every Node can.
  run('locus build --src first');
  assert.match(workspace.run('locus', ['dev', '--src', 'first'], workspace.env).output, `Run: ${manager} `);
});

test('an app is generated and built, comes from the cache, and is built again after an edit', () => {
  // What the package manager says as it installs is not ours.
  assert.not.match(generate('app apps/shop'), /installing failed|\(node:\d+\)/);
  assert.not.match(build(), CACHED);
  const first = workspace.snapshot('apps/shop/generated');
  workspace.remove('apps/shop/generated');
  assert.match(build(), CACHED);
  assert.equal(workspace.snapshot('apps/shop/generated'), first);
  workspace.write({ 'apps/shop/src/tags.locus': entity('Tag') });
  assert.not.match(build('--batch=false'), CACHED);
  assert.match(server(), 'Tag');
});

test('a library affects the apps that import it, and a batch builds all', () => {
  quiet(generate('library libs/models'));
  quiet(generate('app apps/blog'));
  workspace.write({ 'apps/shop/src/imports.locus': 'import "models"\n' });
  const affected = run('nx show projects --affected --files=libs/models/src/data.locus --json');
  assert.equal(JSON.parse(affected).sort(), ['models', 'shop']);
  run('nx affected -t locus-build locus-check --files=libs/models/src/data.locus');
  assert.match(server(), 'ModelsItem');
  assert.not.ok(workspace.has('apps/blog/generated'));
});

test('a generated plugin runs and passes its tests, and a preset adds an entity', () => {
  assert.not.match(generate('plugin tools/my-plugin --project shop'), /installing failed|\(node:\d+\)/);
  quiet(generate('scaffold entity --project shop --set NAME=Order'));
  build();
  assert.match(workspace.read('apps/shop/generated/my-plugin/files.json'), 'server.ts');
  assert.match(server(), 'Order');
  assert.match(run('nx run my-plugin:test --output-style=static'), /Passed:\s+2/);
});

test('under the daemon, edits of a library and of an ignored source are misses, as is another compiler', () => {
  const daemon = { NX_DAEMON: 'true', NX_USE_LOCAL: 'true' };
  workspace.write({ '.gitignore': 'node_modules\n.nx\nprivate\n', 'apps/shop/private/a.locus': entity('Aaa') });
  workspace.pinTime('apps/shop/private/a.locus');
  try {
    build('', daemon);
    assert.match(build('', daemon), CACHED);
    workspace.replaceUnseen('apps/shop/private/a.locus', 'Aaa', 'Bbb');
    build('', daemon);
    assert.match(server(), 'Bbb');
    workspace.replace('libs/models/src/data.locus', 'ModelsItem', 'Product');
    build('', daemon);
    assert.match(server(), 'Product');
  } finally {
    workspace.exec('nx daemon --stop', daemon);
  }
  // pnpm's files are links into its store, which must not change.
  workspace.remove('node_modules/@locus/nx/dist/build-id');
  workspace.write({ 'node_modules/@locus/nx/dist/build-id': 'another compiler\n' });
  assert.not.match(build(), CACHED);
});

test('the command checks, formats and builds', () => {
  assert.match(run('locus check --src apps/shop'), 'no errors');
  run('locus format --src apps/shop');
  assert.match(workspace.read('apps/shop/src/tags.locus'), 'database {\n');
  run('locus build --src apps/shop --out alone');
  build();
  assert.equal(workspace.snapshot('alone'), workspace.snapshot('apps/shop/generated'));
});

test('locus-serve answers, follows an edit and runs a workflow', async () => {
  const served = await Server.start(workspace, [program('nx', 'nx'), 'run', 'shop:locus-serve'], workspace.env);
  await served.must('POST /api/note', { text: 'kept' });
  assert.match((await served.send('GET /')).text, '<script');
  await served.after(() => workspace.write({ 'apps/shop/src/echo.locus': ECHO }));
  await served.must('POST /api/tag', { title: 'echo' });
  await eventually('the workflow', async () => (await served.must('GET /api/note')).length === 2);
  await served.stop('SIGINT');
  await eventually('the port to close', () =>
    served.send('GET /healthz').then(
      () => false,
      () => true,
    ),
  );
  quiet(served.output);
});

test('the bundle runs away from the workspace', async () => {
  workspace.replace('apps/shop/Locus.toml', '# public = true', 'public = true');
  run('locus db migrate start --src apps/shop');
  assert.match(run('nx run shop:locus-bundle --output-style=static'), 'Bundled');
  assert.not.match(run('nx run shop:locus-bundle --output-style=static'), /^> nx run shop:locus-bundle\s*$/m);
  const deployed = new Sandbox();
  cpSync(workspace.path('apps/shop/dist'), deployed.path('dist'), { recursive: true });
  const served = await Server.start(deployed, ['dist/server.js']);
  await served.must('POST /api/tag', { title: 'live' });
  await eventually('the workflow', async () => (await served.must('GET /api/note'))[0]?.text === 'live');
  assert.is(await served.stop(), 0);
  quiet(served.output);
});

test.run();
