import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../files.ts';
import { readJsonObject } from '../../project/workspace.ts';

export const SCRIPT_EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'];

const STEMS = ['locus.plugins', 'locus.config', '.locusrc'];
const EXTENSIONS = [...SCRIPT_EXTENSIONS, '.json', '.yaml', '.yml'];

/** In the order that they are tried. */
export const CONFIG_PLACES = [
  ...STEMS.flatMap((name) => EXTENSIONS.map((extension) => name + extension)),
  '.locusrc',
  'package.json',
];

/** These match them all, except package.json. They have no `*`, for which Nx would walk the whole folder once for each task. */
export const CONFIG_PATTERNS = [`{${STEMS.join()}}{${EXTENSIONS.join()}}`, '.locusrc'];

/** The configuration files in a folder. Asking this first spares a project without one from loading cosmiconfig. */
export function findConfigFiles(folder: string): string[] {
  const names = new Set(attempt(() => readdirSync(folder)));
  return CONFIG_PLACES.filter(
    (name) =>
      names.has(name) && (name !== 'package.json' || readJsonObject(join(folder, name))?.['locus'] !== undefined),
  );
}
