import { dirname, posix } from 'node:path';
import type { OnLoadResult, OnResolveResult, Plugin } from 'esbuild';
import type { Linked, Module } from './module.ts';
import { VIRTUAL, splitQuery, type Sources } from './sources.ts';

const EMPTY = 'locus-empty';

function withMap({ source, type, content, map }: Module): string {
  const text = typeof content === 'string' ? content : '';
  if (!map) return text;
  // Hooks name files from the project's folder, and esbuild from the module's.
  const sources = map.sources.map((name) =>
    name && /^\.?\//.test(name)
      ? posix.relative(posix.dirname(posix.join('/', source)), posix.resolve('/', name))
      : name,
  );
  const address = `data:application/json;base64,${Buffer.from(JSON.stringify({ ...map, sources })).toString('base64')}`;
  return type === 'style' ? `${text}\n/*# sourceMappingURL=${address} */` : `${text}\n//# sourceMappingURL=${address}`;
}

/** The styles that scripts import. They join the app's one stylesheet, after its own. */
function importedStyles(linked: ReadonlyMap<string, Linked>): string[] {
  const targets = [...linked.values()].flatMap(({ module, targets: own }) =>
    module.type === 'script' ? [...own.values()] : [],
  );
  const styles = targets.flatMap((target) => {
    if ('source' in target) return linked.get(target.source)?.module.type === 'style' ? target.source : [];
    return 'installed' in target && target.installed.endsWith('.css') ? target.installed : [];
  });
  return [...new Set(styles)];
}

/** Hands the finished modules to esbuild. `styles` is the source of the stylesheet's entry. */
export function linkPlugin(linked: ReadonlyMap<string, Linked>, sources: Sources, styles: string): Plugin {
  const joined = importedStyles(linked);
  const placeOf = (source: string): OnResolveResult =>
    source.startsWith(VIRTUAL)
      ? { namespace: 'virtual', path: source.slice(VIRTUAL.length), pluginData: source }
      : { path: sources.pathOf(source), suffix: splitQuery(source)[1], pluginData: source };

  async function contentsOf(module: Module): Promise<OnLoadResult> {
    const { source, type, content } = module;
    const place = { resolveDir: dirname(sources.pathOf(source)), pluginData: source };
    if (typeof content === 'string')
      return { ...place, contents: withMap(module), loader: type === 'style' ? 'css' : 'jsx' };
    const address = sources.emit(source, new Uint8Array(await content.arrayBuffer()));
    return { contents: `export default ${JSON.stringify(address)};` };
  }

  return {
    name: 'locus-hooks',
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, kind, pluginData, resolveDir }) => {
        if (kind === 'url-token') return undefined;
        if (kind === 'entry-point')
          return sources.sourceOf(path) === styles
            ? { path: 'styles', namespace: 'locus' }
            : placeOf(sources.sourceOf(path));
        if (pluginData === joined) return linked.has(path) ? placeOf(path) : undefined;
        const importer = linked.get(String(pluginData));
        const target = importer?.targets.get(path);
        if (!target) return undefined;
        if ('external' in target) return { path: target.external, external: true };
        const id = 'source' in target ? target.source : target.installed;
        if (importer?.module.type === 'script' && joined.includes(id)) return { path: EMPTY, namespace: EMPTY };
        return 'source' in target ? placeOf(id) : build.resolve(id, { kind, resolveDir });
      });
      build.onLoad({ filter: /./, namespace: EMPTY }, () => ({ contents: '' }));
      build.onLoad({ filter: /./, namespace: 'locus' }, () => ({
        contents: [styles, ...joined].map((id) => `@import ${JSON.stringify(id)};`).join('\n'),
        loader: 'css',
        resolveDir: sources.inputs.projectRoot,
        pluginData: joined,
      }));
      build.onLoad({ filter: /./ }, ({ pluginData }) => {
        const module = linked.get(String(pluginData))?.module;
        return module && contentsOf(module);
      });
    },
  };
}
