// A workspace on the first release goes through the real `nx migrate` to the current code, from a registry on loopback.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../package.json' with { type: 'json' };
import { REPOSITORY } from '../tools/process.ts';
import { installRelease } from '../tools/releases/installation.ts';
import { RELEASES } from '../tools/releases/releases.ts';
import { InstalledWorkspace } from '../tools/testing/installed-workspace.ts';
import { packRepository } from '../tools/testing/pack.ts';
import { Sandbox, entity, toml, wordsOf } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';

const [release] = RELEASES;

async function startRegistry() {
  const store = new Sandbox();
  cpSync((await installRelease(release)).packageRoot, store.path('old/package'), { recursive: true });
  store.must('tar', wordsOf('-czf old.tgz -C old package'));
  const program = ['--import', import.meta.resolve('tsx'), join(REPOSITORY, 'tools/testing/tarball-registry.ts')];
  return Server.start(store, [...program, 'old.tgz', packRepository()]);
}

/** The release did not see that this plugin looks for a file, and so asked for no declaration. */
const PLUGIN = `import { createRequire } from 'node:module';
const load = createRequire(import.meta.url);
export default [{ name: 'brand', buildStart(ctx) {
  let brand = 'none';
  try { brand = load(['..', '..', 'brand.json'].join('/')).name; } catch {}
  ctx.writeArtifact('brand.txt', brand);
} }];`;

test('nx migrate brings a workspace from the first release to one that builds in CI', async () => {
  const registry = await startRegistry();
  const { nx: nxVersion, prettier } = manifest.devDependencies;
  const settings = '{\n  // Ours\n  "analytics": false,\n  "plugins": ["@locus/nx"]\n}\n';
  const workspace = new InstalledWorkspace(
    [`nx@${nxVersion}`, `prettier@${prettier}`, `@locus/nx@${release.version}`],
    'npm',
    undefined,
    {
      '.npmrc': `@locus:registry=${registry.url}\n`,
      '.prettierrc': '{}\n',
      'nx.json': settings,
      'apps/shop/Locus.toml': toml('app', 'shop'),
      'apps/shop/main.locus': entity('Note'),
      'apps/shop/locus.plugins.mjs': PLUGIN,
    },
  );
  // Without NX_MIGRATE_USE_LOCAL, Nx installs its latest version to do the work.
  const env = { CI: 'true', NX_MIGRATE_USE_LOCAL: 'true', NX_ISOLATE_PLUGINS: 'false' };
  const nx = (line) => workspace.exec(`nx ${line}`, env);
  nx('run shop:locus-build');

  nx(`migrate @locus/nx@${manifest.version}`);
  const { migrations } = JSON.parse(workspace.read('migrations.json'));
  assert.equal(
    migrations.map(({ name }) => name),
    ['add-ignore-rules', 'record-inputs'],
  );
  workspace.manage('install');
  assert.is(workspace.manifestOf('@locus/nx').version, manifest.version);
  assert.throws(() => nx('run shop:locus-build'), /undeclared-input/);

  assert.match(nx('migrate --run-migrations'), 'Commit each locus.inputs.json');
  assert.ok(JSON.parse(workspace.read('apps/shop/locus.inputs.json')).files.includes('../../brand.json'));
  assert.is(workspace.read('.gitignore'), 'node_modules\n.nx\n.locus/\n');
  assert.is(workspace.read('nx.json'), settings);
  assert.not.match(nx('g @locus/nx:init --dry-run'), /CREATE|UPDATE/);
  nx('sync:check');
  nx('run shop:locus-build');
  workspace.write({ 'brand.json': { name: 'Acme' } });
  nx('run shop:locus-build');
  assert.is(workspace.read('apps/shop/generated/brand.txt'), 'Acme');
  await registry.stop();
});

test.run();
