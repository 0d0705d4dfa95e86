import { cpSync, mkdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../../../package.json' with { type: 'json' };
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { lockFolder } from '../../runtime/database/embedded/lock.ts';
import { fits } from '../doctor/versions.ts';

const app = (files = {}) => new Sandbox({ 'Locus.toml': toml('app', 'blog'), 'a.locus': entity('Post'), ...files });

function says({ status, output }, expectedStatus, ...parts) {
  for (const part of parts) assert.match(output, part, `${part} is not in:\n${output}`);
  assert.not.match(output, /^\s+at .*:\d+/m);
  assert.is(status, expectedStatus, output);
}

/** A workspace with a copy of the package, and none of its peers. */
function installed(files) {
  const sandbox = new Sandbox(files).linkPackages(...Object.keys(manifest.dependencies));
  for (const part of ['bin', 'dist', 'package.json'])
    cpSync(REPOSITORY + part, sandbox.path(`node_modules/@locus/nx/${part}`), {
      recursive: true,
      filter: (path) => !path.endsWith('dist/types'),
    });
  const locus = (...args) => sandbox.run(process.execPath, ['node_modules/@locus/nx/bin/locus.js', ...args]);
  return { sandbox, locus };
}

test('an empty folder is not broken, and a missing one is', () => {
  says(new Sandbox().locus('doctor'), 0, 'locus new NAME', `Node ${process.versions.node}`);
  says(new Sandbox().locus('doctor --src nowhere'), 1, 'nowhere is not a folder');
});

test('a Node fits if it can require an ES module', () => {
  const versions = ['18.20.8', '20.18.3', '20.19.0', '21.7.3', '22.11.0', '22.12.0', '24.0.0'];
  assert.equal(
    versions.filter((version) => fits(version, manifest.engines.node)),
    ['20.19.0', '22.12.0', '24.0.0'],
  );
});

test('a new app is well, and is left as it was', () => {
  const sandbox = new Sandbox();
  sandbox.must('git', ['init', '-q']);
  sandbox.locus('new shop');
  const before = sandbox.snapshot('.');
  says(sandbox.locus('doctor', {}, 'shop/src'), 0, 'It builds, from 2 files', 'Git ignores generated/', '0 warnings');
  assert.equal(sandbox.snapshot('.'), before);
});

test('at a root, each project with a problem is named', () => {
  const sandbox = new Sandbox({
    'nx.json': {},
    '.env': 'DATABASE_URL=postgres://localhost/all',
    'well/Locus.toml': toml('library', 'well'),
    'well/a.locus': entity('Post'),
    'typo/Locus.toml': toml('app', 'typo'),
    'typo/a.locus': `import "well"\n${entity('Tag', 'a: Strng')}`,
    'plugged/Locus.toml': `${toml('app', 'plugged')}[auth]\nadapter = "./gone.js"\n`,
    'plugged/locus.plugins.js': 'export default ["./absent.js"]',
    'plugged/.locus': '',
  }).linkPackages('nx', '@locus/nx');
  const result = sandbox.locus('doctor');
  says(
    result,
    1,
    'npx nx g @locus/nx:init',
    'share one database: plugged, typo',
    /typo\/a\.locus:2:\d+: Unknown type/,
    'absent.js',
    'gone.js does not exist',
    'plugged/.locus is a file',
    'Examined 3 projects: 4 errors, 2 warnings',
  );
  assert.not.match(result.stdout, /^well$/m);
});

test('the variables that an app needs are asked for, from .env files too, and none is printed', () => {
  const sandbox = app({
    'Locus.toml': '[auth]\nadapter = "./auth.js"\njwtSecret = "hush-toml"\n',
    'auth.js': 'import { verifyToken } from "@locus/nx/runtime"; export const getSession = () => verifyToken("");',
    'locus.plugins.js': 'export default [{ name: "loud", buildStart: (ctx) => ctx.addWarning(ctx.env("API_KEY")) }]',
    'flow.locus':
      'workflow Paid { trigger { on:webhook(secret: PAY) } steps { parallel { send_email { to: "a@example.com", subject: "Paid" } } } }',
    '.env': 'API_KEY=hush-key',
  });
  const result = sandbox.locus('doctor', { DATABASE_URL: 'mysql://me:hush-url@localhost/blog' });
  says(
    result,
    1,
    'LOCUS_JWT_SECRET is not set',
    'PAY is not set',
    'SMTP_URL is not set',
    'DATABASE_URL is not valid',
    "'jwtSecret'",
    '$API_KEY',
  );
  assert.not.match(result.output, 'hush');
  sandbox.write({
    '.env.local': `LOCUS_JWT_SECRET=${'x'.repeat(32)}\nPAY=1\nSMTP_URL=smtp://localhost\nMAIL_FROM=app@example.com`,
  });
  says(sandbox.locus('doctor'), 0, 'No variable is missing');
});

test('what git would take, and who holds the database, are shown as JSON too', async () => {
  const sandbox = app({ 'generated/old.ts': '', '.gitignore': 'generated\ndist/\n', '.env': 'MY_SECRET=1' });
  sandbox.must('git', ['init', '-q']);
  sandbox.must('git', ['add', '-f', 'generated']);
  mkdirSync(sandbox.path('.locus/data'), { recursive: true });
  const lock = await lockFolder(sandbox.path('.locus/data'));
  const { ok, setup, projects } = JSON.parse(sandbox.locus('doctor --json').stdout);
  if ('release' in lock) lock.release();
  assert.ok(ok);
  assert.not.match(JSON.stringify(setup), '.env');
  assert.equal(
    projects[0].findings.slice(-3).map(({ level, text }) => `${level}: ${text}`),
    [
      `note: Process ${process.pid} holds the database in .locus/data.`,
      'warning: Git does not ignore .locus/, .env.',
      'warning: Git tracks generated/.',
    ],
  );
});

test("missing and unfit packages come with the package manager's own command", () => {
  const { sandbox, locus } = installed({
    'pnpm-lock.yaml': '',
    'nx.json': '{\n"plugins": [] "a": 1 }',
    'node_modules/nx/package.json': { version: '23.2.9' },
    'node_modules/express/package.json': { version: '4.21.0' },
    'node_modules/pg/package.json': { version: '8.99.0' },
    'node_modules/@electric-sql/pglite/package.json': { version: '0.7.0' },
  });
  says(locus('new', 'shop'), 0, /pnpm add .*react@19/, 'pnpm exec locus dev --src shop');
  says(locus('bundle', '--src', 'shop'), 1, /Run: pnpm add .*react@19/);
  const result = locus('doctor');
  says(result, 1, 'pnpm add express@5', 'pglite is 0.7.0', /pnpm add .*react@19/, 'Nx is 23.2.9', 'nx.json:2 is not');
  assert.not.match(result.stdout, /\bpg\b/);

  sandbox.remove('node_modules/@locus/nx/dist/engine.wasm');
  sandbox.remove('node_modules/esbuild');
  says(locus('doctor'), 1, 'wasm engine does not run', 'esbuild does not run', 'pnpm install');
});

test('a misnamed configuration is found in a project and at the root, unless a real one is beside it', () => {
  const sandbox = new Sandbox({
    'package.json': { workspaces: ['*'] },
    'locus-plugins.json': [],
    'shop/Locus.toml': toml('library', 'shop'),
    'shop/a.locus': entity('Post'),
    'shop/locus.plugin.js': 'export default { name: "mine" }',
  });
  says(
    sandbox.locus('doctor'),
    0,
    'locus-plugins.json is not read',
    'shop/locus.plugin.js is not read',
    'to locus.plugins.json.',
  );
  sandbox.write({ 'shop/locus.plugins.json': ['./locus.plugin.js'] });
  assert.not.match(sandbox.locus('doctor').output, 'locus.plugin.js');
});

test('a missing template of a mail is found before any build', () => {
  const sandbox = app({
    'flow.locus':
      'workflow Hi { trigger { manual } steps { send_email { to: "a@example.com", template: "mail/hi.html" } } }',
  });
  says(sandbox.locus('doctor'), 0, 'There is no template mail/hi.html');
  assert.not.match(sandbox.write({ 'mail/hi.html': 'Hi' }).locus('doctor').output, 'hi.html');
});

test.run();
