import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { relativePath } from '../../compiler/files.ts';
import type { Site } from '../../runtime/server/site.ts';
import { PUBLIC_FOLDER, type AppFolders } from '../app-folders.ts';
import { runEsbuild, runtimePlugin, type Mode } from './esbuild.ts';

export type BrowserBundle = Pick<Site, 'files' | 'pageFiles' | 'shell'>;

/** An address in a style means a file in `public`, from whichever page it is shown on. */
const addressesInStyles: Plugin = {
  name: 'locus-addresses',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === 'url-token' ? { path: /^([/#]|[a-z]+:)/i.test(path) ? path : `/${path}`, external: true } : undefined,
    );
  },
};

export async function bundleBrowser({ projectRoot, generated }: AppFolders, mode: Mode): Promise<BrowserBundle> {
  const outdir = join(projectRoot, '_locus');
  const { outputFiles, metafile } = await runEsbuild(projectRoot, mode, {
    entryPoints: { main: join(generated, 'react/main.ts'), styles: join(generated, 'react/styles.css') },
    outdir,
    platform: 'browser',
    target: 'es2022',
    splitting: true,
    chunkNames: 'chunks/[hash]',
    define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
    plugins: [runtimePlugin(false), addressesInStyles],
  });
  const pageFiles = Object.entries(metafile.outputs).flatMap(([file, { entryPoint = '' }]): [string, string][] => {
    const [, page] =
      /^react\/pages\/([^/]+)\.tsx$/.exec(relativePath(generated, resolve(projectRoot, entryPoint))) ?? [];
    return page === undefined ? [] : [[relativePath(outdir, resolve(projectRoot, file)), page]];
  });
  return {
    files: new Map(outputFiles.map(({ path, contents }) => [relativePath(outdir, path), contents])),
    pageFiles: Object.fromEntries(pageFiles),
    shell: readFileSync(join(generated, PUBLIC_FOLDER, 'index.html'), 'utf8'),
  };
}
