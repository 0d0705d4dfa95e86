// Installs the package as users do, from the registry that npm is set up for.
import { cpSync } from 'node:fs';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../../../package.json' with { type: 'json' };
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, wordsOf } from '../../../tools/testing/sandbox.ts';

const ENV = {
  NX_DAEMON: 'false',
  NX_NO_CLOUD: 'true',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** A repository with the work tree's files, so that what is not committed yet is tested too. */
const clone = new Sandbox();
const isSource = (path) =>
  !/(^|\/)(node_modules|dist|build|generated|\.git|\.nx|\.locus)$/.test(relative(REPOSITORY, path));
cpSync(REPOSITORY, clone.root, { recursive: true, filter: isSource });
for (const line of ['init -q', 'add -A', '-c user.name=test -c user.email=test@example.com commit -qm test'])
  clone.must('git', wordsOf(line));

function installed(source) {
  const workspace = new Sandbox({
    'package.json': { name: 'fresh', private: true },
    'nx.json': { analytics: false },
    '.gitignore': 'node_modules\n.nx\n',
  });
  workspace.must('npm', ['install', '-D', `nx@${manifest.devDependencies.nx}`, source], ENV);
  return { workspace, npx: (line) => workspace.must('npx', ['--no', '--', ...wordsOf(line)], ENV).output };
}

test('the tarball of a fresh clone gives init, app, plugin, a build and a passing test', () => {
  clone.must('npm', ['pack'], ENV);
  const { workspace, npx } = installed(clone.path(`locus-nx-${manifest.version}.tgz`));
  for (const generator of ['init', 'app apps/shop', 'plugin tools/my-plugin --project shop'])
    npx(`nx g @locus/nx:${generator} --no-interactive`);
  assert.not.match(npx('nx run shop:locus-build'), 'warning');
  assert.match(workspace.read('apps/shop/generated/my-plugin/files.json'), 'server.ts');
  assert.match(npx('nx run my-plugin:test'), /Passed:\s+2/);
  assert.match(npx('locus check --src apps/shop'), 'no errors');
  assert.match(npx('nx run shop:locus-bundle'), 'Bundled');

  assert.match(npx('nx run shop:locus-build'), /cache/);
  workspace.write({ 'node_modules/@locus/nx/dist/build-id': 'another compiler\n' });
  assert.not.match(npx('nx run shop:locus-build'), /existing outputs|local cache/);
});

test('an install from git gives the plugin and the command', () => {
  const { workspace, npx } = installed(`git+${pathToFileURL(clone.root).href}`);
  assert.match(npx('locus --version'), manifest.version);
  npx('locus new blog');
  npx('nx g @locus/nx:init');
  npx('nx run blog:locus-build');
  assert.ok(workspace.has('blog/generated/server.ts'));
  assert.match(
    workspace.run('npx', wordsOf('--no -- locus dev --src blog'), ENV).output,
    /Run: npm install .*express@5/,
  );
});

test.run();
