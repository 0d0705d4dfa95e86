// Installs the package as users do, from the registry that npm is set up for.
import { cpSync } from 'node:fs';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../../../package.json' with { type: 'json' };
import { REPOSITORY } from '../../../tools/process.ts';
import { InstalledWorkspace, QUIET_INSTALLS } from '../../../tools/testing/installed-workspace.ts';
import { Sandbox, wordsOf } from '../../../tools/testing/sandbox.ts';

/** A repository with the work tree's files, so that what is not committed yet is tested too. */
const clone = new Sandbox();
const isSource = (path) =>
  !/(^|\/)(node_modules|dist|build|generated|\.git|\.nx|\.locus)$/.test(relative(REPOSITORY, path));
cpSync(REPOSITORY, clone.root, { recursive: true, filter: isSource });
for (const line of ['init -q', 'add -A', '-c user.name=test -c user.email=test@example.com commit -qm test'])
  clone.must('git', wordsOf(line));

const workspace = new InstalledWorkspace([
  `nx@${manifest.devDependencies.nx}`,
  `git+${pathToFileURL(clone.root).href}`,
]);
/** Nx otherwise starts a process for each of its plugins, which doubles the time of a short command. */
const IN_ONE_PROCESS = { NX_ISOLATE_PLUGINS: 'false' };
const nx = (line) => workspace.exec(`nx ${line}`, IN_ONE_PROCESS);

test('the tarball of a fresh clone holds the very files that an install from git gives', () => {
  clone.must('npm', ['pack'], QUIET_INSTALLS);
  clone.must('tar', ['-xzf', `locus-nx-${manifest.version}.tgz`]);
  const installed = Object.entries(workspace.snapshot('node_modules/@locus/nx'));
  const own = installed.filter(([file]) => !file.startsWith('node_modules/'));
  assert.equal(clone.snapshot('package'), Object.fromEntries(own));
});

test('setting a clone up again leaves dist alone, until a source changes', () => {
  const isKept = () => {
    clone.write({ 'dist/mark': '' }).must('npm', ['run', 'prepare']);
    return clone.has('dist/mark');
  };
  assert.ok(isKept());
  clone.replace('packages/cli/start.ts', '// ', '//  ');
  assert.not(isKept());
});

test('the command works without the packages of a running app, and names them', () => {
  assert.match(workspace.exec('locus --version'), manifest.version);
  workspace.exec('locus new blog');
  nx('g @locus/nx:init');
  workspace.exec('nx run blog:locus-build');
  assert.ok(workspace.has('blog/generated/server.ts'));
  assert.match(workspace.run('locus', wordsOf('dev --src blog'), workspace.env).output, /Run: npm install .*express@5/);
});

test('the generators give an app and a plugin, a build, a bundle and a passing test', () => {
  for (const generator of ['app apps/shop', 'plugin tools/my-plugin --project shop'])
    nx(`g @locus/nx:${generator} --no-interactive`);
  const output = nx('run-many -t locus-bundle test -p shop my-plugin --output-style=static');
  assert.not.match(output, 'warning');
  assert.match(workspace.read('apps/shop/generated/my-plugin/files.json'), 'server.ts');
  assert.match(output, /Passed:\s+2/);
  assert.match(output, 'Bundled');
  assert.match(workspace.exec('locus check --src apps/shop'), 'no errors');

  assert.match(nx('run shop:locus-build'), /existing outputs|local cache/);
  workspace.write({ 'node_modules/@locus/nx/dist/build-id': 'another compiler\n' });
  assert.not.match(nx('run shop:locus-build'), /existing outputs|local cache/);
});

test.run();
