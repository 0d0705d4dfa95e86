// The workflow that the generator writes. GitHub is not involved: actionlint checks the file, and its commands run here.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parse } from 'yaml';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml, wordsOf } from '../tools/testing/sandbox.ts';

const WORKFLOW = '.github/workflows/ci.yml';
const COMMIT = '-c user.name=test -c user.email=test@example.com commit -qam test';

function workspaceOf(files) {
  return new NxWorkspace({
    'apps/shop/Locus.toml': toml('app', 'shop'),
    'apps/shop/main.locus': entity('Note'),
    ...files,
  });
}

function git(workspace, ...lines) {
  for (const line of lines) workspace.must('git', wordsOf(line));
}

function generate(workspace) {
  succeeded(workspace.nx('g @locus/nx:ci-workflow --no-interactive'));
  try {
    workspace.must('actionlint', [WORKFLOW]);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error('This test needs actionlint on the PATH. conda-forge has it.', { cause: error });
  }
  const { on, jobs } = parse(workspace.read(WORKFLOW));
  const { steps } = jobs.affected;
  return {
    branches: on.push.branches,
    commands: steps.flatMap(({ run }) => run ?? []),
    inputsOf: (action) => steps.find(({ uses }) => uses?.startsWith(`${action}@`)).with,
  };
}

test('its commands build only what a branch affects, and fail on a record that is out of date', () => {
  const options = { buildTargetName: 'build', bundleTargetName: 'package', formatTargetName: 'style' };
  const workspace = workspaceOf({
    'nx.json': { analytics: false, plugins: [{ plugin: '@locus/nx', options }] },
    '.gitignore': 'node_modules\n.nx\n.locus\ngenerated\ndist\n',
    'package.json': { name: 'workspace', private: true, devDependencies: { prettier: '*' } },
    'package-lock.json': { lockfileVersion: 3, packages: { '': {} } },
    '.prettierrc': { tabWidth: 4, singleQuote: true },
    'apps/blog/Locus.toml': toml('app', 'blog'),
    'apps/blog/main.locus': entity('Post'),
    'apps/blog/locus.plugins.js':
      "export default [{ name: 'region', buildStart: (ctx) => void ctx.env('RE' + 'GION') }];\n",
  }).linkPackages('prettier');
  workspace.link('node_modules/.bin/nx', workspace.nxProgram);
  git(workspace, 'init -q -b trunk');
  const { branches, commands, inputsOf } = generate(workspace);
  assert.equal(branches, ['trunk']);
  assert.equal(inputsOf('nrwl/nx-set-shas'), { 'main-branch-name': 'trunk' });
  assert.equal(inputsOf('actions/setup-node'), { 'node-version': parseInt(process.versions.node), cache: 'npm' });
  const [install, sync, format, affected] = commands;
  assert.equal([install, sync, format], ['npm ci', 'npx nx sync:check', 'npx nx format:check']);
  assert.is(affected, 'npx nx affected -t build locus-boundaries package style');

  const env = { ...workspace.env, CI: 'true', NX_BASE: 'trunk', NX_HEAD: 'HEAD' };
  const run = (command) => workspace.run('bash', ['-e', '-c', command], env);
  git(workspace, 'add -A', `reset -q -- ${WORKFLOW}`, COMMIT, 'checkout -q -b feature');
  const stale = run(sync);
  assert.is(stale.status, 1);
  assert.match(stale.output, 'apps/blog/locus.inputs.json');
  succeeded(workspace.nx('sync'));
  succeeded(run(sync));

  workspace.write({ 'apps/shop/main.locus': entity('Order') });
  succeeded(workspace.locus('format --src apps/shop'));
  git(workspace, `add ${WORKFLOW}`, COMMIT);
  succeeded(run(format));
  succeeded(run(affected));
  assert.match(workspace.read('apps/shop/dist/server.js'), 'Order');
  assert.not(workspace.has('apps/blog/generated'));
});

test('it follows pnpm, the base in nx.json and .nvmrc, and finds targets by their executors', () => {
  const targets = {
    'make it': { executor: '@locus/nx:build' },
    verify: { executor: '@locus/nx:check' },
    follow: { executor: '@locus/nx:build', options: { watch: true } },
    ship: { executor: '@locus/nx:bundle' },
    test: { command: 'true' },
  };
  const workspace = workspaceOf({
    'nx.json': { defaultBase: 'origin/release/next', analytics: false, cli: { packageManager: 'pnpm' } },
    'package.json': { name: 'workspace', packageManager: 'pnpm@10.20.0' },
    '.nvmrc': '24\n',
    'apps/shop/project.json': { name: 'shop', targets },
    'libs/models/project.json': { name: 'models', targets: { 'only-check': targets.verify } },
  });
  const { branches, commands, inputsOf } = generate(workspace);
  assert.equal(branches, ['release/next']);
  assert.is(inputsOf('pnpm/action-setup'), undefined);
  assert.equal(inputsOf('actions/setup-node'), { 'node-version-file': '.nvmrc', cache: 'pnpm' });
  assert.equal(commands, [
    'pnpm install --frozen-lockfile',
    'pnpm exec nx sync:check',
    "pnpm exec nx affected -t test 'make it' only-check ship",
  ]);

  workspace.write({ 'package.json': { name: 'workspace' } }).remove(WORKFLOW);
  assert.match(generate(workspace).inputsOf('pnpm/action-setup').version, /^(latest|\d+\.\d+\.\d+)$/);
});

for (const [manager, lockFile, first] of [
  ['yarn', '# yarn lockfile v1\n', ['yarn install --frozen-lockfile', 'yarn nx sync:check']],
  ['yarn', '__metadata:\n  version: 8\n', ['corepack enable', 'yarn install --immutable']],
  ['bun', undefined, ['bun install --frozen-lockfile', 'bunx nx sync:check']],
]) {
  test(`it has the commands of ${manager}: ${first[0]}`, () => {
    const workspace = workspaceOf({
      'nx.json': { plugins: ['@locus/nx'], analytics: false, cli: { packageManager: manager } },
      ...(lockFile && { 'yarn.lock': lockFile }),
    });
    assert.equal(generate(workspace).commands.slice(0, 2), first);
  });
}

test('it keeps a workflow that is there, and refuses a workspace without a Locus project', () => {
  const workspace = new NxWorkspace({ [WORKFLOW]: 'name: Mine\n' });
  assert.match(succeeded(workspace.nx('g @locus/nx:ci-workflow')).output, 'choose another --name');
  assert.is(workspace.read(WORKFLOW), 'name: Mine\n');
  const { status, output } = workspace.nx('g @locus/nx:ci-workflow --name Apps');
  assert.is(status, 1);
  assert.match(output, "Start one with 'nx g @locus/nx:app'");
  assert.not.match(output, /^\s+at /m);
});

test.run();
