import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { attempt, sortedEntries } from '../base/index.ts';
import { readJsonObject } from './workspace.ts';

export const SCRIPT_EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'];

const CONFIG_FOLDER = '.config';
const STEMS = ['locus.plugins', 'locus.config', '.locusrc'];
const EXTENSIONS = [...SCRIPT_EXTENSIONS, '.json', '.yaml', '.yml'];

/** From the folder that they configure, in the order that they are tried. */
export const CONFIG_PLACES = [
  ...STEMS.flatMap((name) => EXTENSIONS.map((extension) => name + extension)),
  '.locusrc',
  'package.json',
  ...['', ...EXTENSIONS].map((extension) => `${CONFIG_FOLDER}/locusrc${extension}`),
];

/** These match them all, except package.json. They have no `*`, for which Nx would walk the whole folder once for each task. */
export const CONFIG_PATTERNS = [
  `{${STEMS.join()}}{${EXTENSIONS.join()}}`,
  '.locusrc',
  `${CONFIG_FOLDER}/locusrc{${EXTENSIONS.join()}}`,
  `${CONFIG_FOLDER}/locusrc`,
];

/** The configuration files in a folder. Asking this first spares a project without one from loading cosmiconfig. */
export function findConfigFiles(folder: string): string[] {
  const names = new Set(attempt(() => readdirSync(folder)));
  if (names.has(CONFIG_FOLDER))
    for (const name of attempt(() => readdirSync(join(folder, CONFIG_FOLDER))) ?? [])
      names.add(`${CONFIG_FOLDER}/${name}`);
  return CONFIG_PLACES.filter(
    (name) =>
      names.has(name) && (name !== 'package.json' || readJsonObject(join(folder, name))?.['locus'] !== undefined),
  );
}

const LOOKS_LIKE_CONFIG = /^\.?locus[._-]?(plugins?|conf(igs?)?|rc)(\.[a-z]+)?$/i;

/** A file that was likely meant as the folder's configuration. Beside a real one it may well be a plugin. */
export function findMisnamedConfig(folder: string): { name: string; rightName: string } | undefined {
  if (findConfigFiles(folder).length > 0) return undefined;
  const name = attempt(() => sortedEntries(folder))?.find(
    (entry) => !entry.isDirectory() && LOOKS_LIKE_CONFIG.test(entry.name),
  )?.name;
  if (name === undefined) return undefined;
  return { name, rightName: `locus.plugins${EXTENSIONS.includes(extname(name)) ? extname(name) : '.js'}` };
}
