// Real builds that share a PluginHost.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

/** The package does not export the host, and a host finds its worker only beside a bundle in dist. So this one claims to be there. */
export const COMPILER = new Sandbox().linkPackages('smol-toml').path('compiler.cjs');
buildSync({
  stdin: {
    contents: `export { runBuild } from './job/index.ts';
      export { LiveProject } from './live/index.ts';
      export { PluginHost } from './plugins/index.ts';`,
    resolveDir: join(REPOSITORY, 'packages/compiler'),
  },
  outfile: COMPILER,
  bundle: true,
  platform: 'node',
  define: {
    // What the worker has read includes which compiler it is.
    LOCUS_BUILD_ID: JSON.stringify(readFileSync(join(REPOSITORY, 'dist/build-id'), 'utf8').trim()),
    'import.meta.url': JSON.stringify(pathToFileURL(join(REPOSITORY, 'dist/compiler.cjs')).href),
  },
});

export const { LiveProject, PluginHost, runBuild } = createRequire(import.meta.url)(COMPILER);

/** An app whose one plugin runs `code` in buildStart, and writes what that returns to seen.txt. */
export function appWith(code, { imports = '', files = {} } = {}) {
  return new Sandbox({
    'Locus.toml': toml('app', 'app'),
    'a.locus': entity('Note'),
    'locus.plugins.js': `import { threadId } from 'node:worker_threads';
${imports}
const look = async (ctx) => { ${code} };
export default [{ name: 'probe', async buildStart(ctx) {
  ctx.writeArtifact('thread.txt', String(threadId));
  ctx.writeArtifact('seen.txt', String(await look(ctx)));
} }];`,
    ...files,
  });
}

export async function buildOn(pluginHost, app, request = {}) {
  let shown = '';
  const report = await runBuild({
    projectRoot: app.root,
    cwd: app.root,
    env: {},
    goal: 'generate',
    cache: 'none',
    isolate: true,
    onOutput: (text) => (shown += text),
    pluginHost,
    ...request,
  });
  return {
    ok: report.ok,
    errors: report.diagnostics.map(({ message }) => message),
    seen: report.outputs.get('seen.txt'),
    thread: report.outputs.get('thread.txt'),
    inputs: report.inputs,
    shown,
  };
}

/** Gives a test a host, and closes it afterwards. */
export function withHost(body) {
  return async () => {
    const host = new PluginHost({ keepsSpare: true });
    try {
      await body(host);
    } finally {
      await host.close();
    }
  };
}
