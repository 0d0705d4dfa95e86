// A build that cannot write all of its output leaves the last good one, whole.
import { chmodSync, cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { globSync } from 'tinyglobby';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../../../tools/bench/workload.ts';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { ordinaryUserIn } from '../../../tools/testing/ordinary-user.ts';
import { Sandbox, entity, succeeded, toml, wordsOf } from '../../../tools/testing/sandbox.ts';
import { Server } from '../../../tools/testing/server.ts';

const FIRST = {
  'Locus.toml': toml('app', 'app'),
  'main.locus': `${entity('Kept')} ${entity('Gone')} page Home { ui { <p>first</p> } }`,
  'public/changed/deep/a.txt': 'first',
  'public/removed/deep/a.txt': 'first',
  'public/added/deep/a.txt': 'the same',
  'public/nested/a.txt': 'the same',
  'public/becomes-file/a.txt': 'first',
  'public/becomes-folder': 'first',
};

/** Adds, changes and removes both generated files and assets. */
function edit(sandbox, project = '.') {
  for (const path of ['removed', 'becomes-file', 'becomes-folder']) sandbox.remove(`${project}/public/${path}`);
  sandbox.write({
    [`${project}/main.locus`]: `${entity('Kept', 'size: Integer')} ${entity('Added')} page Home { ui { <p>second</p> } }`,
    [`${project}/public/changed/deep/a.txt`]: 'second',
    [`${project}/public/added/deep/b.txt`]: 'second',
    [`${project}/public/nested/new/b.txt`]: 'second',
    [`${project}/public/becomes-file`]: 'second',
    [`${project}/public/becomes-folder/a.txt`]: 'second',
  });
}

/** All that a folder holds, with its hidden files and its empty folders. */
function stateOf(sandbox, folder = 'generated') {
  const folders = globSync('**', { cwd: sandbox.path(folder), dot: true, onlyDirectories: true }).sort();
  return { files: sandbox.snapshot(folder), folders };
}

async function withMode(sandbox, path, mode, work) {
  chmodSync(sandbox.path(path), mode);
  try {
    return await work();
  } finally {
    chmodSync(sandbox.path(path), 0o755);
  }
}

function assertNamesFolder(output, sandbox, folder) {
  assert.match(output, `permission is denied. Make the folder ${sandbox.path(folder)} writable, and build again.`);
  assert.match(output, /Nothing in \S+ was changed/);
}

function ordinaryCommand(sandbox) {
  const { locus, env } = ordinaryUserIn(sandbox);
  return (line) => sandbox.run(process.execPath, [locus, ...wordsOf(line)], env);
}

test('a read-only or closed folder at any depth stops the build, and changes nothing', async () => {
  const sandbox = new Sandbox(FIRST);
  const locus = ordinaryCommand(sandbox);
  succeeded(locus('build'));
  const good = stateOf(sandbox);
  edit(sandbox);
  const assets = ['changed/deep', 'removed/deep', 'added/deep', 'nested', 'becomes-file', ''];
  const readOnly = ['', 'routes', 'react/pages', ...assets.map((folder) => join('public', folder))];
  const cases = [...readOnly.map((folder) => [folder, 0o555]), ['public/removed', 0], ['public/changed/deep', 0]];
  for (const [name, mode] of cases) {
    const folder = join('generated', name);
    const { status, output } = await withMode(sandbox, folder, mode, () => locus('build'));
    assert.is(status, 1, `${folder}: ${output}`);
    assertNamesFolder(output, sandbox, folder);
    assert.equal(stateOf(sandbox), good);
  }
  succeeded(locus('build'));
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('a read-only folder in which nothing changes is no obstacle, nor is a read-only file', async () => {
  const sandbox = new Sandbox(FIRST);
  const locus = ordinaryCommand(sandbox);
  succeeded(locus('build'));
  chmodSync(sandbox.path('generated/react/pages/Home.tsx'), 0o444);
  sandbox.replace('main.locus', 'first', 'second');
  await withMode(sandbox, 'generated/routes', 0o555, () => succeeded(locus('build')));
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test("a folder in a file's place is replaced if it is empty, and is otherwise left with all the rest", () => {
  const sandbox = new Sandbox(FIRST);
  sandbox.build();
  edit(sandbox);
  for (const file of ['BUILD_MANIFEST.json', 'server.ts']) {
    const content = sandbox.read(`generated/${file}`);
    sandbox.remove(`generated/${file}`);
    const before = stateOf(sandbox.write({ [`generated/${file}/mine.txt`]: 'mine' }));
    const { status, output } = sandbox.locus('build');
    assert.is(status, 1);
    assert.match(output, new RegExp(`${file} cannot be written: .* Move that away`));
    assert.equal(stateOf(sandbox), before);
    sandbox.remove(`generated/${file}`);
    sandbox.write({ [`generated/${file}`]: content });
  }
  mkdirSync(sandbox.path('generated/routes/added.ts/empty'), { recursive: true });
  sandbox.build();
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

/** Loaded before the command. It fails those of the changes to the output whose number is from FIRST to LAST. */
const FAULTS = `
  const fs = require('node:fs');
  const { FIRST, LAST = FIRST, CODE, ONLY = '' } = process.env;
  let count = 0;
  for (const name of ['writeFileSync', 'copyFileSync', 'copyFile', 'mkdirSync', 'linkSync', 'renameSync']) {
    const real = fs[name];
    fs[name] = (...args) => {
      // Only outputs are written through a descriptor.
      const place = typeof args[0] === 'number' ? '/generated/' : args.slice(0, 2).join();
      if (!place.includes('/generated/') || !new RegExp(ONLY).test(name + ' ' + place)) return real(...args);
      if (++count < Number(FIRST) || count > Number(LAST)) return real(...args);
      fs.appendFileSync('../faults', name + '\\n');
      const error = Object.assign(new Error('fault'), { code: CODE, syscall: name });
      if (name === 'copyFile') return args.at(-1)(error);
      throw error;
    };
  }`;

function buildWithFaults(sandbox, variables) {
  sandbox.write({ '../faults.cjs': FAULTS, '../faults': '' });
  const result = sandbox.locus('build', { ...variables, NODE_OPTIONS: '--require ../faults.cjs' });
  return { ...result, faults: sandbox.read('../faults').split('\n').slice(0, -1) };
}

function editedProject() {
  const sandbox = new Sandbox(FIRST);
  sandbox.build();
  edit(sandbox);
  return sandbox;
}

test('a full disk at any one write, copy or rename changes nothing', () => {
  const sandbox = editedProject();
  const good = stateOf(sandbox);
  cpSync(sandbox.path('generated'), sandbox.path('../good'), { recursive: true });
  const failed = new Set();
  // A link that fails has a fallback, which the next test takes.
  const ONLY = '^(?!linkSync)';
  for (let step = 1; ; step++) {
    const { status, output, faults } = buildWithFaults(sandbox, { FIRST: String(step), CODE: 'ENOSPC', ONLY });
    if (faults.length === 0) break;
    failed.add(faults[0]);
    if (status === 0) {
      // A folder that could not be tidied away is no reason to fail. The next round starts from the first output again.
      assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
      sandbox.remove('generated');
      cpSync(sandbox.path('../good'), sandbox.path('generated'), { recursive: true });
      continue;
    }
    assert.match(output, /the disk is full\. Free some space, and build again\. Nothing in \S+ was changed/);
    assert.equal(stateOf(sandbox), good, `step ${step}, ${faults[0]}`);
  }
  assert.equal([...failed].sort(), ['copyFile', 'copyFileSync', 'mkdirSync', 'renameSync', 'writeFileSync']);
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('without hard links, and across a mount inside the output, a build gives the same', () => {
  for (const variables of [
    { CODE: 'EPERM', ONLY: '^linkSync' },
    { CODE: 'EXDEV', ONLY: '^(link|rename)Sync .*/generated/public/' },
  ]) {
    const sandbox = editedProject();
    const { faults } = succeeded(buildWithFaults(sandbox, { FIRST: '1', LAST: 'Infinity', ...variables }));
    assert.ok(faults.length > 0);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
  }
});

test('if the earlier files cannot be put back either, the build says so, and the next one mends it', () => {
  const sandbox = editedProject();
  const { status, output } = buildWithFaults(sandbox, { FIRST: '3', LAST: 'Infinity', CODE: 'EROFS', ONLY: '^rename' });
  assert.is(status, 1);
  assert.match(output, /read-only\. Mount it for writing.* The earlier files could not be put back/);
  sandbox.build();
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('a large first build that fails as it moves its files in leaves no output folder', () => {
  const sandbox = new Sandbox(Object.fromEntries(range(120).map((n) => [`f${n}.locus`, entity(`E${n}`)])));
  const { status } = buildWithFaults(sandbox, { FIRST: '3', CODE: 'ENOSPC', ONLY: '^renameSync .*staged' });
  assert.is(status, 1);
  assert.not.ok(sandbox.has('generated'));
});

test('a watcher keeps the last good output, and catches up with the next edit', async () => {
  const sandbox = new Sandbox(FIRST);
  const { locus, env } = ordinaryUserIn(sandbox);
  const watcher = await Server.watching(sandbox, [locus, 'build', '--watch'], env);
  // The first edit only changes files, for which a watcher patches the manifest in place. The second also adds some.
  for (const [from, to] of [
    ['title: String', 'title: Text?'],
    ['Gone', 'Added'],
  ]) {
    const good = stateOf(sandbox);
    const change = () => sandbox.replace('main.locus', from, to);
    const output = await withMode(sandbox, 'generated/validation', 0o555, () => watcher.after(change, /Failed with/));
    assertNamesFolder(output, sandbox, 'generated/validation');
    assert.equal(stateOf(sandbox), good);
    await watcher.after(() => sandbox.replace('main.locus', '</p>', '!</p>'), /Built/);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
  }
  await watcher.stop();
});

test('under Nx the task fails, keeps the output, and is not cached', async () => {
  const workspace = new NxWorkspace(
    Object.fromEntries(Object.entries(FIRST).map(([path, text]) => [`app/${path}`, text])),
  );
  const { env } = ordinaryUserIn(workspace);
  const build = () => workspace.nx('run app:locus-build --output-style=static', env);
  succeeded(build());
  const good = stateOf(workspace, 'app/generated');
  edit(workspace, 'app');
  const { status, output } = await withMode(workspace, 'app/generated/react/pages', 0o555, build);
  assert.is(status, 1);
  assertNamesFolder(output, workspace, 'app/generated/react/pages');
  assert.equal(stateOf(workspace, 'app/generated'), good);
  succeeded(build());
  assert.equal(workspace.snapshot('app/generated'), workspace.cleanBuild('app'));
});

test('a bundle that meets a read-only folder leaves the last good one', async () => {
  const sandbox = new Sandbox(FIRST);
  const locus = ordinaryCommand(sandbox);
  succeeded(locus('bundle'));
  const good = stateOf(sandbox, 'dist');
  edit(sandbox);
  const { status, output } = await withMode(sandbox, 'dist/public/changed/deep', 0o555, () => locus('bundle'));
  assert.is(status, 1);
  assertNamesFolder(output, sandbox, 'dist/public/changed/deep');
  assert.ok(isDeepStrictEqual(stateOf(sandbox, 'dist'), good), 'dist has changed');
  succeeded(locus('bundle'));
  assert.is(sandbox.read('dist/public/changed/deep/a.txt'), 'second');
});

test.run();
