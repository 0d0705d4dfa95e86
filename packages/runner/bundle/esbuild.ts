import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildOptions, BuildResult, Loader, Message, Plugin } from 'esbuild';
import { isRecord, library } from '../../compiler/base/index.ts';
import { placeOfMessage } from '../../compiler/loader/index.ts';
import { SetupError } from '../errors.ts';
import { RUNTIME_FOLDER } from '../packages.ts';

export type Mode = 'development' | 'production';

/** What bundling read, so that `locus dev` can follow it, also after an error. Paths are absolute. */
export type OnRead = (path: string) => void;

const RUNTIME_FILES = new Map(
  Object.entries({
    '': 'index.js',
    '/ui': 'ui/index.js',
    '/ui/jsx-runtime': 'ui/jsx-runtime.js',
    '/ui/base.css': 'ui/base.css',
  }),
);

/** With `shared`, the code imports the runtime that the process has loaded already. */
export function runtimePlugin(shared: boolean): Plugin {
  return {
    name: 'locus-runtime',
    setup(build) {
      build.onResolve({ filter: /^@locus\/nx\/runtime(\/|$)/ }, ({ path: specifier, kind }) => {
        const file = RUNTIME_FILES.get(specifier.slice('@locus/nx/runtime'.length));
        if (file === undefined) return undefined;
        const path = join(RUNTIME_FOLDER, file);
        return shared ? { path: kind === 'require-call' ? path : pathToFileURL(path).href, external: true } : { path };
      });
    },
  };
}

function readsPlugin(onRead: OnRead): Plugin {
  return {
    name: 'locus-reads',
    setup: (build) =>
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        onRead(path);
        return undefined;
      }),
  };
}

function describe({ text, location }: Message, projectRoot: string): string {
  if (!location || location.file === '<stdin>') return text;
  const { file, line, column } = placeOfMessage(location);
  const fix = /^Could not resolve "[^./]/.test(text) ? '. Install that package, or correct the name.' : '';
  return `${text}${fix}\n  ${resolve(projectRoot, file)}:${line}:${column}\n  | ${location.lineText.slice(0, 200)}`;
}

function worded(error: unknown, projectRoot: string): unknown {
  if (!isRecord(error) || !Array.isArray(error['errors'])) return error;
  const messages = (error['errors'] as Message[]).slice(0, 10).map((message) => describe(message, projectRoot));
  return new SetupError(`The app cannot be bundled.\n\n${messages.join('\n\n')}`);
}

export async function runEsbuild(
  projectRoot: string,
  mode: Mode,
  options: BuildOptions,
  onRead?: OnRead,
): Promise<BuildResult<{ write: false; metafile: true }>> {
  try {
    return await library('esbuild').build({
      absWorkingDir: projectRoot,
      bundle: true,
      format: 'esm',
      logLevel: 'silent',
      // Minifying also takes out the paths of the machine.
      minify: mode === 'production',
      sourcemap: mode === 'development' && 'inline',
      ...options,
      plugins: [...(onRead ? [readsPlugin(onRead)] : []), ...(options.plugins ?? [])],
      write: false,
      metafile: true,
    });
  } catch (error) {
    throw worded(error, projectRoot);
  }
}

/** Makes plain JavaScript of one module. `source` is its path from the project, after a slash. */
export async function lower(
  projectRoot: string,
  source: string,
  content: string,
  loader: Loader,
): Promise<{ code: string; map: string }> {
  const format = loader === 'json' ? 'esm' : undefined;
  const options = { loader, format, sourcefile: `.${source}`, sourcemap: true, jsx: 'automatic' } as const;
  return library('esbuild')
    .transform(content, options)
    .catch((error: unknown) => Promise.reject(worded(error, projectRoot)));
}

/** What one module imports, in order. */
export async function listImports(
  projectRoot: string,
  source: string,
  contents: string,
  loader: Loader,
): Promise<string[]> {
  const { metafile } = await runEsbuild(projectRoot, 'development', {
    stdin: { contents, loader, sourcefile: `.${source}` },
    sourcemap: false,
    jsx: 'preserve',
    plugins: [{ name: 'locus-list', setup: (build) => build.onResolve({ filter: /./ }, () => ({ external: true })) }],
  });
  const imports = Object.values(metafile.inputs).flatMap((input) => input.imports);
  return [...new Set(imports.flatMap(({ path, kind }) => (kind === 'url-token' || path === '<runtime>' ? [] : path)))];
}
