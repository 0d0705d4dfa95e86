// Builds dist/, which is all that the package runs. `--no-types` leaves out the declarations.
// `--if-stale` keeps a whole one of the same sources, which a running server may be using.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { globSync } from 'tinyglobby';
import { REPOSITORY, run } from './process.ts';
import { skipEntryFiles } from './skip-entry-files.ts';

const DIST = join(REPOSITORY, 'dist');

/** CommonJS, because Nx requires its plugins, and because Node starts it sooner. */
const NODE_ENTRIES = {
  index: 'packages/nx/index.ts',
  executors: 'packages/nx/executors/index.ts',
  'app-executors': 'packages/nx/executors/app.ts',
  'format-executor': 'packages/nx/executors/format.ts',
  boundaries: 'packages/nx/boundaries/index.ts',
  'client-executor': 'packages/nx/client/executor.ts',
  generators: 'packages/nx/generators/index.ts',
  migrations: 'packages/nx/migrations/index.ts',
  'batch-worker': 'packages/nx/executors/batch-worker.ts',
  fingerprint: 'packages/nx/inputs/fingerprint-main.ts',
  inputs: 'packages/nx/sync/main.ts',
  'bundle-worker': 'packages/nx/sync/bundle-worker.ts',
  start: 'packages/cli/start.ts',
  cli: 'packages/cli/main.ts',
  'language-server': 'packages/language-server/main.ts',
  compiler: 'packages/compiler/index.ts',
  'step-loader': 'packages/runner/step-loader.ts',
  testing: 'packages/compiler/testing.ts',
  'parse-worker': 'packages/compiler/syntax/parse-worker.ts',
  'write-worker': 'packages/compiler/output/write-worker.ts',
  'stamp-worker': 'packages/compiler/output/stamp-worker.ts',
  'plugin-worker': 'packages/compiler/plugins/host/worker.ts',
};

const RUNTIME_ENTRIES = [
  'packages/runtime/index.ts',
  'packages/runtime/host/index.ts',
  'packages/runtime/host/overlay.ts',
  'packages/runtime/host/production.ts',
  'packages/runtime/ui/index.ts',
  'packages/runtime/ui/jsx-runtime.ts',
];

/** Changes with anything that can change a build's or a bundle's result, so no cache outlives the compiler that filled it. */
function buildId(): string {
  const patterns = [
    'packages/**',
    'tree-sitter-locus/engine/*',
    'package.json',
    'tsconfig*.json',
    'tools/{bundle,skip-entry-files}.ts',
    'node_modules/smol-toml/package.json',
  ];
  const hash = createHash('sha256');
  for (const file of globSync(patterns, { cwd: REPOSITORY, ignore: ['**/test/**'] }).sort()) {
    hash.update(`${file}\0`).update(readFileSync(join(REPOSITORY, file)));
  }
  return hash.digest('hex').slice(0, 32);
}

const common: BuildOptions = { absWorkingDir: REPOSITORY, bundle: true, packages: 'external', logLevel: 'warning' };

const id = buildId();
const ID_FILE = join(DIST, 'build-id');
const isCurrent = [ID_FILE, join(DIST, 'types')].every(existsSync) && readFileSync(ID_FILE, 'utf8') === `${id}\n`;
if (isCurrent && process.argv.includes('--if-stale')) process.exit();

rmSync(DIST, { recursive: true, force: true });
const forNode: BuildOptions = {
  ...common,
  outdir: DIST,
  outExtension: { '.js': '.cjs' },
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  define: { LOCUS_BUILD_ID: JSON.stringify(id), 'import.meta.url': 'importMetaUrl' },
  banner: { js: `"use strict";\nconst importMetaUrl = require("node:url").pathToFileURL(__filename).href;` },
};
const importModuleApart: Plugin = {
  name: 'import-module',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/import-module\.ts$/ }, () => ({ path: './import-module.cjs', external: true })),
};
await build({ ...forNode, entryPoints: ['packages/compiler/base/import-module.ts'] });
await build({
  ...forNode,
  entryPoints: NODE_ENTRIES,
  plugins: [importModuleApart, skipEntryFiles],
  // Every build needs it, and finding a package takes longer than running this one. Its licence goes with it.
  alias: { 'smol-toml': fileURLToPath(import.meta.resolve('smol-toml')) },
  supported: { 'dynamic-import': false },
});
await build({
  ...common,
  entryPoints: RUNTIME_ENTRIES,
  outdir: join(DIST, 'runtime'),
  platform: 'neutral',
  format: 'esm',
  target: 'es2022',
  splitting: true,
  external: ['node:*'],
});
// Apart from the rest of the runtime, because each generated client gets a copy of this one file.
await build({
  ...common,
  entryPoints: ['packages/runtime/client/index.ts'],
  outfile: join(DIST, 'runtime/client.js'),
  platform: 'neutral',
  format: 'esm',
  target: 'es2022',
});
cpSync(join(REPOSITORY, 'tree-sitter-locus/engine/engine.wasm'), join(DIST, 'engine.wasm'));
cpSync(join(REPOSITORY, 'packages/runtime/ui/base.css'), join(DIST, 'runtime/ui/base.css'));
cpSync(join(REPOSITORY, 'packages/scaffold/presets/built-in'), join(DIST, 'presets'), { recursive: true });
if (!process.argv.includes('--no-types'))
  run(process.execPath, ['node_modules/typescript-native/bin/tsc', '-p', 'tsconfig.types.json']);
// Nx hashes this file, to tell one compiler from another. It comes last, so it also says that the rest is whole.
writeFileSync(ID_FILE, `${id}\n`);
