import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { PROJECT_FILE, statOf } from '../../compiler/base/index.ts';
import { findPackage, readJsonObject } from '../../compiler/project/index.ts';
import { adapterOf, type AppFolders } from '../app-folders.ts';
import { SetupError } from '../errors.ts';
import { runEsbuild, runtimePlugin, type Mode, type OnRead } from './esbuild.ts';
import { placeGlobals, projectCodePlugin, stepsSource } from './project-code.ts';

interface ServerBundle {
  code: string;
  /** The versions of packages with compiled code, which cannot be bundled. */
  native: Map<string, string>;
}

/** CommonJS packages expect these, and an ES module has none. */
const COMMONJS_GLOBALS = [
  'import { createRequire as $createRequire } from "node:module";',
  'var require = $createRequire(import.meta.url), __filename = import.meta.filename, __dirname = import.meta.dirname;',
].join('\n');

function nativePlugin(native: ServerBundle['native']): Plugin {
  return {
    name: 'locus-native',
    setup(build) {
      build.onResolve({ filter: /^[\w@]/ }, ({ path, resolveDir }) => {
        const [name = ''] = /^(@[^/]+\/)?[^/]+/.exec(path) ?? [];
        const folder = findPackage(name, resolveDir);
        if (folder === undefined) return undefined;
        const { version, napi, gypfile } = readJsonObject(join(folder, 'package.json')) ?? {};
        if (!napi && !gypfile && !existsSync(join(folder, 'binding.gyp'))) return undefined;
        native.set(name, String(version));
        return { path, external: true };
      });
    },
  };
}

/** These packages load others only on request, and those are not installed. */
const optionalImports: Plugin = {
  name: 'locus-optional',
  setup(build) {
    build.onResolve(
      { filter: /^(pg-native$|winston|@opentelemetry\/|@dbos-inc\/dbos-enterprise)/ },
      ({ path, importer }) => (/[/\\](pg|dbos-sdk)[/\\]/.test(importer) ? { path, external: true } : undefined),
    );
  },
};

/** `toProject` is the way from the folder that the code will be in. */
export async function bundleForNode(
  projectRoot: string,
  entry: string,
  { mode, toProject, onRead }: { mode: Mode; toProject: string; onRead?: OnRead },
): Promise<ServerBundle> {
  const native = new Map<string, string>();
  const options = {
    stdin: { contents: entry, resolveDir: projectRoot },
    platform: 'node' as const,
    target: 'node20.19',
    keepNames: true,
    // esbuild names sources from the project, and Node looks for them from the code's folder.
    sourceRoot: `${toProject}/`,
    banner: {
      js: `${COMMONJS_GLOBALS}\n${placeGlobals(toProject)}${mode === 'production' ? '\nprocess.env.NODE_ENV ??= "production";' : ''}`,
    },
    plugins: [
      runtimePlugin(mode === 'development'),
      optionalImports,
      nativePlugin(native),
      projectCodePlugin(projectRoot),
    ],
  };
  const { outputFiles } = await runEsbuild(projectRoot, mode, options, onRead);
  return { code: outputFiles[0]?.text ?? '', native };
}

/** Source that declares `adapter`. */
export function adapterSource(projectRoot: string, onRead?: OnRead): string {
  const path = adapterOf(projectRoot);
  if (path === undefined) return 'const adapter = undefined;';
  onRead?.(path);
  if (![path, `${path}.js`, `${path}.ts`, path.replace(/\.js$/, '.ts')].some((candidate) => statOf(candidate)))
    throw new SetupError(`The adapter ${path} does not exist. Create it, or change 'adapter' in ${PROJECT_FILE}.`);
  return `import * as adapter from ${JSON.stringify(path)};`;
}

/** Source that declares `code`: the app, and the code of the project's own that it runs. */
export async function codeSource(folders: AppFolders, onRead?: OnRead): Promise<string> {
  const { projectRoot, generated } = folders;
  return [
    `import app from ${JSON.stringify(join(generated, 'server.ts'))};`,
    adapterSource(projectRoot, onRead),
    await stepsSource(folders),
    'const code = { app, adapter, loadSteps };',
  ].join('\n');
}
