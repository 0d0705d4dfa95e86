import type { Loaders, PublicExplorer } from 'cosmiconfig';
import { library } from '../base/index.ts';

/**
 * An explorer for the configuration at `path`. cosmiconfig's factory looks for settings of its own in the working folder,
 * and runs `.config/config.js` to get them. No key holds those, and the graph may run no code. The factory has no option
 * against that, so for this one synchronous call the working folder is said to be that file, in which it finds nothing.
 */
export function createExplorer(path: string, loaders: Loaders): Pick<PublicExplorer, 'load'> {
  const { cosmiconfig } = library('cosmiconfig');
  const cwd: unknown = Reflect.get(process, 'cwd');
  process.cwd = () => path;
  try {
    return cosmiconfig('locus', { searchPlaces: [], cache: false, loaders });
  } finally {
    Reflect.set(process, 'cwd', cwd);
  }
}
