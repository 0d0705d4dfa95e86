// The Dockerfile that the generator writes. No Docker engine is used: its instructions are carried out in a folder that
// stands for the image's root, with this machine's Node and user. So FROM, USER and the ignore file are only read.
import { cpSync, mkdirSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { basename, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { QUIET_INSTALLS } from '../tools/testing/installed-workspace.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { Sandbox, entity, succeeded, toml, wordsOf } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';

function instructionsOf(dockerfile) {
  const lines = dockerfile.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  return lines.map((line) => /^([A-Z]+)(?: --\S+)* (.*)$/.exec(line).slice(1));
}

/** Gives the folder, and what the image says about how to run it. */
function buildImage(dockerfile, context) {
  const image = new Sandbox();
  const settings = { env: {}, folder: '.' };
  const { uid, gid } = userInfo();
  const inImage = (text) => text.replace(/(?<=^|[ =])\//g, `${image.root}/`).replace('node:node', `${uid}:${gid}`);
  for (const [instruction, text] of instructionsOf(dockerfile)) {
    if (instruction === 'ENV')
      Object.assign(settings.env, Object.fromEntries(wordsOf(inImage(text)).map((pair) => pair.split('='))));
    else if (instruction === 'WORKDIR') mkdirSync(image.path((settings.folder = text)), { recursive: true });
    else if (instruction === 'RUN')
      image.must('sh', ['-c', inImage(text)], { ...QUIET_INSTALLS, ...settings.env }, settings.folder);
    else if (instruction === 'COPY') {
      const [from, to] = JSON.parse(text);
      const name = statSync(join(context, from)).isFile() ? basename(from) : '';
      cpSync(join(context, from), image.path(join(settings.folder, to, name)), { recursive: true });
    } else settings[instruction] = text;
  }
  return { image, ...settings };
}

/** The commands in the file's first comment. */
const commandsIn = (dockerfile) => Array.from(dockerfile.matchAll(/^# {3}(.*)$/gm), ([, command]) => command);

const workspace = new NxWorkspace({
  'nx.json': { analytics: false, plugins: [{ plugin: '@locus/nx', options: { bundleTargetName: 'package' } }] },
  '.prettierrc': {},
  'apps/shop/Locus.toml': `${toml('app', 'shop')}public = true\n`,
  'apps/shop/main.locus': `${entity('Note')}page Home { ui { <p>Welcome</p> } }`,
  'libs/models/Locus.toml': toml('library', 'models'),
  'other/admin/project.json': {
    name: '@acme/Admin',
    targets: { ship: { executor: '@locus/nx:bundle', options: { outputPath: 'out/{projectRoot} v2' } } },
  },
}).linkPackages('prettier');

test("the Dockerfile's steps give a server that needs no workspace, and keeps its data in the volume", async () => {
  const { output } = succeeded(workspace.nx('g @locus/nx:docker --project shop'));
  succeeded(workspace.nx('format:check --files apps/shop/Dockerfile,apps/shop/Dockerfile.dockerignore'));
  const dockerfile = workspace.read('apps/shop/Dockerfile');
  const [bundling, building] = commandsIn(dockerfile);
  assert.is(bundling, 'nx run shop:package');
  assert.is(building, 'docker build -t shop -f apps/shop/Dockerfile apps/shop');
  assert.match(output, building);
  assert.match(workspace.read('apps/shop/Dockerfile.dockerignore'), '\n*\n!dist\n');

  succeeded(workspace.locus('db migrate --src apps/shop'));
  succeeded(workspace.nx(bundling.replace(/^nx /, '')));
  const { image, env, folder, ...said } = buildImage(dockerfile, workspace.path('apps/shop'));
  assert.is(said.FROM, `node:${parseInt(process.versions.node)}-slim`);
  assert.equal([said.USER, said.EXPOSE, env.HOST], ['node', env.PORT, '0.0.0.0']);
  assert.is(env.LOCUS_DATA_ROOT, image.path(said.VOLUME));

  const [program, script] = JSON.parse(said.CMD);
  assert.is(program, 'node');
  const files = Object.keys(image.snapshot(folder));
  // Outside a container, the server must not be open to the network.
  const start = () => Server.start(image, [image.path(join(folder, script))], { ...env, HOST: '127.0.0.1', PORT: '0' });
  const server = await start();
  const [prober, ...probe] = JSON.parse(said.HEALTHCHECK.replace(/^CMD /, ''));
  const health = () => image.run(prober, probe, { ...env, PORT: new URL(server.url).port }).status;
  assert.is(health(), 0);
  assert.is((await server.send('GET /')).status, 200);
  await server.must('POST /api/note', { title: 'kept' });
  await server.stop();
  assert.is(await server.exit, 0);
  assert.is(health(), 1);
  assert.equal(Object.keys(image.snapshot(folder)), files);

  const next = await start();
  assert.equal(await next.must('GET /api/note'), [{ id: 1, title: 'kept' }]);
  await next.stop();
});

test('it finds a target by its executor, and a bundle outside the project', () => {
  succeeded(workspace.nx('g @locus/nx:docker --project other/admin'));
  const dockerfile = workspace.read('other/admin/Dockerfile');
  assert.equal(commandsIn(dockerfile), [
    'nx run @acme/Admin:ship',
    'docker build -t acme-admin -f other/admin/Dockerfile .',
  ]);
  assert.match(dockerfile, '["out/other/admin v2", "./"]');

  workspace.write({ 'other/admin/Dockerfile': 'FROM mine\n' });
  assert.match(succeeded(workspace.nx('g @locus/nx:docker --project other/admin')).output, 'stays as it is');
  assert.is(workspace.read('other/admin/Dockerfile'), 'FROM mine\n');
});

test('it says which projects it takes', () => {
  for (const [flags, message] of [
    ['--project shpo', "There is no Locus app 'shpo'. Did you mean 'shop'?"],
    ['--project models', "'models' has no target that runs @locus/nx:bundle"],
    ['', "There are several apps. Give --project '@acme/Admin' or 'shop'."],
  ]) {
    const { status, output } = workspace.nx(`g @locus/nx:docker --no-interactive ${flags}`);
    assert.is(status, 1);
    assert.match(output, message);
    assert.not.match(output, /^\s+at /m);
  }
});

test.run();
