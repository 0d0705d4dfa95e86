// In a bundle, all files would share the bundle's place. A file that asks where it is gets its own instead.
import type { Loader } from 'esbuild';
import { library } from '../../compiler/base/index.ts';

const ASKS_FOR_PLACE = /__dirname|__filename|import\.meta|require\.resolve/;

const REPLACEMENTS = {
  'import.meta': '$locusPlace',
  __filename: '$locusPlace.filename',
  __dirname: '$locusPlace.dirname',
  'require.resolve': '$locusPlace.resolvePath',
};

/** One line that such a bundle has to start with. `root` is code for the folder that the files' names start at. */
export function placesHeader(root: string): string {
  return String.raw`import * as $locusModule from "node:module";
    import * as $locusPath from "node:path";
    import * as $locusUrl from "node:url";
    var $locusPlaceOf = (name) => {
      const filename = $locusPath.resolve(${root}, name), url = $locusUrl.pathToFileURL(filename).href;
      const resolvePath = $locusModule.createRequire(filename).resolve;
      const resolve = (id) =>
        /^(\.{0,2}\/|[a-z]+:)/.test(id) ? new URL(id, url).href
        : $locusModule.isBuiltin(id) ? "node:" + id
        : $locusUrl.pathToFileURL(resolvePath(id)).href;
      return { filename, dirname: $locusPath.dirname(filename), url, resolve, resolvePath };
    };`.replaceAll(/\n\s*/g, ' ');
}

/** JavaScript that knows its place by `name`. Undefined if it does not ask, or has a syntax error for the bundler to report. */
export async function withOwnPlace(
  { path, name }: { path: string; name: string },
  source: string,
  loader: Loader,
): Promise<string | undefined> {
  if (loader === 'json' || !ASKS_FOR_PLACE.test(source)) return undefined;
  const banner = `const $locusPlace = $locusPlaceOf(${JSON.stringify(name)});`;
  return library('esbuild')
    .transform(source, { loader, define: REPLACEMENTS, banner, sourcefile: path, sourcemap: 'inline' })
    .then(
      ({ code }) => code,
      () => undefined,
    );
}
