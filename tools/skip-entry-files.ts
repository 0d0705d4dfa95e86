import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';

const NAMED_IMPORT = /^import \{([^}]*)\} from '(\.[^']*\/index\.ts)';/gm;
const RE_EXPORT = /^export \{([^}]*)\} from '([^']*)';/gm;
const LAYER_ENTRY = /[/\\]packages[/\\]compiler[/\\][a-z]+[/\\]index\.ts$/;

function valuesIn(list: string): string[] {
  const names = list.split(',').map((name) => name.trim());
  return names.filter((name) => name !== '' && !name.startsWith('type '));
}

/** The file that each value of an entry file comes from. */
function originsIn(entry: string): Map<string, string> {
  const origins = new Map<string, string>();
  for (const [, list = '', path = ''] of readFileSync(entry, 'utf8').matchAll(RE_EXPORT))
    for (const name of valuesIn(list)) origins.set(name, join(dirname(entry), path));
  return origins;
}

/**
 * Points each import from a layer of the compiler at the file that has the value. Through the layer's index.ts, a
 * command would load the whole layer and all below it, although start-up is most of a build that is skipped.
 */
export const skipEntryFiles: Plugin = {
  name: 'skip-entry-files',
  setup(bundler) {
    const known = new Map<string, Map<string, string>>();
    bundler.onLoad({ filter: /[/\\]packages[/\\].*\.ts$/ }, ({ path }) => {
      const direct = (statement: string, list: string, specifier: string): string => {
        const entry = join(dirname(path), specifier);
        if (!LAYER_ENTRY.test(entry)) return statement;
        const origins = known.get(entry) ?? originsIn(entry);
        known.set(entry, origins);
        const from = (name: string): string => JSON.stringify(origins.get(name.replace(/ as .*/, '')) ?? entry);
        return valuesIn(list)
          .map((name) => `import { ${name} } from ${from(name)};`)
          .join(' ');
      };
      return { contents: readFileSync(path, 'utf8').replace(NAMED_IMPORT, direct), loader: 'ts' };
    });
  },
};
