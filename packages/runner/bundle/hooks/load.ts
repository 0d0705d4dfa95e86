import { posix } from 'node:path';
import { attempt, isRecord } from '../../../compiler/base/index.ts';
import { LOADERS } from '../../../compiler/loader/index.ts';
import { SetupError } from '../../errors.ts';
import { lower } from '../esbuild.ts';
import { callHook, type Session } from './context.ts';
import { chainMaps, readMap, type Loaded, type ModuleType } from './module.ts';
import { splitQuery } from './sources.ts';

const USUAL_TYPES: [RegExp, ModuleType][] = [
  [/^\.([cm]?[jt]s|[jt]sx|json)$/, 'script'],
  [/^\.css$/, 'style'],
  [/^\.(png|jpe?g|gif|svg|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|ogg|wav|pdf|wasm)$/, 'resource'],
];

interface LoadRequest {
  source: string;
  /** Undefined if there is no such file. */
  raw: string | Blob | undefined;
  isEntry: boolean;
  context: object;
}

/** Takes out types and markup, which Babel's visitors and most plugins do not expect. */
async function lowered(loaded: Loaded, source: string, projectRoot: string): Promise<Loaded> {
  const { type, content } = loaded;
  const loader = LOADERS[posix.extname(splitQuery(source)[0])];
  if (type !== 'script' || typeof content !== 'string' || !loader) return loaded;
  // A plugin may have made a script of it already.
  if (loader === 'json' && attempt((): unknown => JSON.parse(content)) === undefined) return loaded;
  const { code, map } = await lower(projectRoot, source, content, loader);
  return { type, content: code, map: chainMaps(readMap(map), loaded.map) };
}

export async function loadModule(session: Session, { source, raw, isEntry, context }: LoadRequest): Promise<Loaded> {
  const { sources, handlers } = session;
  const { projectRoot } = sources.inputs;
  const extension = posix.extname(splitQuery(source)[0]);
  const known = (handlers.extensions.get(extension) ??
    USUAL_TYPES.find(([pattern]) => pattern.test(extension))?.[1]) as ModuleType | undefined;
  const type = known ?? (raw instanceof Blob ? 'resource' : 'script');
  const given: Loaded = { type, content: type === 'resource' ? new Blob([raw ?? '']) : (raw ?? ''), map: null };
  const isGenerated = sources.isGenerated(source);
  let loaded = isGenerated ? await lowered(given, source, projectRoot) : given;
  let isLoaded = false;
  await callHook(session, 'load', {
    source,
    context,
    args: () => [{ ...loaded, source, isEntry, lang: extension.slice(1) }],
    take(result) {
      const { content, map, type: named }: Record<string, unknown> = isRecord(result) ? result : { content: result };
      if (typeof content !== 'string' && !(content instanceof Blob))
        throw new TypeError('It has to give text, or { content } with text or a Blob.');
      const asText = named === 'style' || (named === undefined && loaded.type === 'style') ? 'style' : 'script';
      loaded = {
        type: content instanceof Blob ? 'resource' : asText,
        content,
        map: chainMaps(readMap(map), loaded.map),
      };
      isLoaded = true;
    },
  });
  if (!isLoaded && (raw === undefined || !known))
    throw new SetupError(
      `The app cannot be bundled: nothing loads ${source}. Return its code from a plugin's bundle.load.`,
    );
  if (raw === undefined) session.virtualModules.set(source, loaded.content);
  return isGenerated ? loaded : lowered(loaded, source, projectRoot);
}
