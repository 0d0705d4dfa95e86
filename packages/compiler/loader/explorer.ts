import { createRequire } from 'node:module';
import type { Loaders, PublicExplorer } from 'cosmiconfig';
import { CONFIG_PLACES } from '../project/index.ts';

type ExplorerClass = new (options: object) => Pick<PublicExplorer, 'search'>;

/**
 * cosmiconfig's factory first loads settings of its own from the working folder, and runs `.config/config.js` to get
 * them. No key holds those, and the graph may run no code, so the explorer is made without the factory.
 */
export function createExplorer(loaders: Loaders): Pick<PublicExplorer, 'search'> {
  const { Explorer } = createRequire(import.meta.url)('cosmiconfig/dist/Explorer.js') as { Explorer: ExplorerClass };
  return new Explorer({
    moduleName: 'locus',
    searchPlaces: CONFIG_PLACES,
    searchStrategy: 'none',
    ignoreEmptySearchPlaces: false,
    mergeImportArrays: true,
    transform: (result: unknown) => result,
    loaders,
  });
}
