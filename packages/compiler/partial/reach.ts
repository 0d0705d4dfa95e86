import type { Key, Ties } from './names.ts';
import type { SourceSummary } from './summary.ts';

type Source = Pick<SourceSummary, 'path' | 'hasServedAction' | keyof Ties>;

/** The sources that have each key in one of their lists. A key is handed out once, which keeps a walk linear. */
class Holders {
  private readonly byKey = new Map<Key, string[]>();

  constructor(sources: Source[], list: keyof Ties) {
    for (const source of sources)
      for (const key of source[list]) if (!this.byKey.get(key)?.push(source.path)) this.byKey.set(key, [source.path]);
  }

  addTo(paths: Set<string>, keys: Key[]): void {
    for (const key of keys) {
      for (const path of this.byKey.get(key) ?? []) paths.add(path);
      this.byKey.delete(key);
    }
  }
}

/**
 * The sources to compile after some have changed, come or gone: those that the change can affect, and all that these
 * need. Compiled by themselves, they give what they give in the whole program. A path may be among `sources` twice, as
 * it was and as it is.
 */
export function reach(changed: Iterable<string>, sources: Source[]): Set<string> {
  const versions = new Map<string, Source[]>();
  for (const source of sources) if (!versions.get(source.path)?.push(source)) versions.set(source.path, [source]);
  const [declaring, using, claiming] = [
    new Holders(sources, 'declares'),
    new Holders(sources, 'uses'),
    new Holders(sources, 'claims'),
  ];
  const paths = new Set(changed);
  for (const path of paths) {
    for (const { declares, claims } of versions.get(path) ?? []) {
      using.addTo(paths, declares);
      claiming.addTo(paths, claims);
    }
  }
  for (const path of paths) {
    for (const { declares, uses, claims, hasServedAction } of versions.get(path) ?? []) {
      declaring.addTo(paths, uses);
      claiming.addTo(paths, claims);
      // Whether the server runs an action follows from the code that names it.
      if (hasServedAction) using.addTo(paths, declares);
    }
  }
  return paths;
}
