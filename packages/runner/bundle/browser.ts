import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { OutputFile, Plugin } from 'esbuild';
import { OWN_PACKAGE, isWithin, relativePath } from '../../compiler/base/index.ts';
import type { Site } from '../../runtime/server/site.ts';
import { PUBLIC_FOLDER, type AppFolders } from '../app-folders.ts';
import { RUNTIME_FOLDER } from '../packages.ts';
import { runEsbuild, runtimePlugin, type Mode, type OnRead } from './esbuild.ts';

export interface BrowserBundle extends Pick<Site, 'files' | 'pageFiles' | 'shell'> {
  /** Warnings and notes of plugins. */
  said: string;
}

export function entriesOf({ generated }: AppFolders): { main: string; styles: string } {
  return { main: join(generated, 'react/main.ts'), styles: join(generated, 'react/styles.css') };
}

/** An address in a style means a file in `public`, from whichever page it is shown on. */
const addressesInStyles: Plugin = {
  name: 'locus-addresses',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === 'url-token' ? { path: /^([/#]|[a-z]+:)/i.test(path) ? path : `/${path}`, external: true } : undefined,
    );
  },
};

/** esbuild takes a file without exports for CommonJS if a package.json above says so, but not one that a plugin finds. */
const mainAsModule: Plugin = {
  name: 'locus-main',
  setup: (build) =>
    build.onResolve({ filter: /main\.ts$/ }, ({ kind, path }) => (kind === 'entry-point' ? { path } : undefined)),
};

/** Names each source by its package, or from the project, so that the map is the same on every machine. */
function portableMap({ path, text }: OutputFile, { projectRoot }: AppFolders): Uint8Array {
  const map = JSON.parse(text) as { sources: string[] };
  const sources = map.sources.map((source) => {
    if (/^[a-z]{2,}:/.test(source)) return source;
    const absolute = resolve(dirname(path), source);
    return isWithin(RUNTIME_FOLDER, absolute)
      ? `${OWN_PACKAGE}/runtime/${relativePath(RUNTIME_FOLDER, absolute)}`
      : relativePath(projectRoot, absolute).replace(/^.*node_modules\//, '');
  });
  return Buffer.from(JSON.stringify({ ...map, sources }));
}

/** In production, each file's source map is beside it. */
export async function bundleBrowser(
  folders: AppFolders,
  mode: Mode,
  { plugins = [], onRead }: { plugins?: Plugin[]; onRead?: OnRead } = {},
): Promise<BrowserBundle> {
  const { projectRoot, generated } = folders;
  const outdir = join(projectRoot, '_locus');
  const { outputFiles, metafile } = await runEsbuild(
    projectRoot,
    mode,
    {
      entryPoints: entriesOf(folders),
      outdir,
      sourcemap: mode === 'development' ? 'inline' : 'external',
      jsx: 'automatic',
      platform: 'browser',
      target: 'es2022',
      splitting: true,
      chunkNames: 'chunks/[hash]',
      define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
      plugins: [...plugins, runtimePlugin(false), addressesInStyles, mainAsModule],
    },
    onRead,
  );
  const pageFiles = Object.entries(metafile.outputs).flatMap(([file, { entryPoint = '' }]): [string, string][] => {
    const [, page] =
      /^react\/pages\/([^/]+)\.tsx$/.exec(relativePath(generated, resolve(projectRoot, entryPoint))) ?? [];
    return page === undefined ? [] : [[relativePath(outdir, resolve(projectRoot, file)), page]];
  });
  return {
    files: new Map(
      outputFiles.map((file) => [
        relativePath(outdir, file.path),
        file.path.endsWith('.map') ? portableMap(file, folders) : file.contents,
      ]),
    ),
    said: '',
    pageFiles: Object.fromEntries(pageFiles),
    shell: readFileSync(join(generated, PUBLIC_FOLDER, 'index.html'), 'utf8'),
  };
}
