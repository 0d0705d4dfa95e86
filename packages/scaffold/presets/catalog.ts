import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PRESET_MANIFEST, attempt, isRecord, realPath, sortedEntries, statOf } from '../../compiler/base/index.ts';
import { describeDiagnostics } from '../../compiler/job/index.ts';
import { holds } from '../../compiler/commands/index.ts';
import { alternatives } from '../../compiler/diagnostics/index.ts';
import { openPlugins } from '../../compiler/inspect/index.ts';
import type { LoadedPlugin } from '../../compiler/plugins/index.ts';
import { isSkippedName } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../names.ts';
import { CallError, shown, suggestion } from './errors.ts';
import { readManifest, type Manifest } from './manifest.ts';

const BUILT_IN = fileURLToPath(new URL('presets', import.meta.url));

/** What a preset has from its plugin. */
interface Owner {
  isBuiltIn?: boolean;
  options: Record<string, unknown>;
  packPaths: Map<string, string>;
}

export interface Preset extends Owner {
  folder: string;
  manifest: Manifest;
}

/** A broken preset is kept with its error, so that it stops no other. */
type Entry = Preset | (Owner & { folder: string; manifest?: undefined; error: ScaffoldError });

/** The folder itself if it is a preset, else those below it. */
function presetFolders(folder: string, seen = new Set<string>()): string[] {
  if (seen.has(realPath(folder))) return [];
  seen.add(realPath(folder));
  if (existsSync(join(folder, PRESET_MANIFEST))) return [folder];
  return (attempt(() => sortedEntries(folder)) ?? [])
    .filter(({ name }) => !isSkippedName(name) && statOf(join(folder, name))?.isDirectory())
    .flatMap(({ name }) => presetFolders(join(folder, name), seen));
}

function entryOf(folder: string, owner: Owner): Entry {
  try {
    return { ...owner, folder, manifest: readManifest(join(folder, PRESET_MANIFEST)) };
  } catch (error) {
    if (error instanceof ScaffoldError) return { ...owner, folder, error };
    throw error;
  }
}

function entriesOf({ name, object, options, path, origin }: LoadedPlugin, projectRoot: string): Entry[] {
  const file = path ?? resolve(projectRoot, origin.loc.file);
  const mistake = (problem: string): Error => new ScaffoldError(`${shown(file)}: In the plugin '${name}', ${problem}`);
  const packs = object['packPaths'] ?? {};
  if (!isRecord(packs) || Object.values(packs).some((folder) => typeof folder !== 'string'))
    throw mistake("'packPaths' must map names to folders, as in { pages: 'src/pages' }.");
  const owner: Owner = {
    options: isRecord(options) ? options : {},
    packPaths: new Map(Object.entries(packs).map(([pack, folder]) => [pack, String(folder)])),
  };
  return [object['presets']].flat().flatMap((given) => {
    if (typeof given !== 'string') throw mistake("'presets' must be a path, or a list of paths.");
    const folders = presetFolders(resolve(dirname(file), given));
    if (folders.length === 0)
      throw mistake(`'${given}' has no preset. Give a folder with a ${PRESET_MANIFEST}, from this file's folder.`);
    return folders.map((folder) => entryOf(folder, owner));
  });
}

export async function loadCatalog(projectRoot: string): Promise<Entry[]> {
  const cwd = process.cwd();
  const plugins = await openPlugins({ projectRoot, cwd, env: { ...process.env } });
  const report = plugins.report();
  if (!report.ok) throw new ScaffoldError(describeDiagnostics(report, { cwd, color: false }).trimEnd());
  const entries = [
    ...presetFolders(BUILT_IN).map((folder) => entryOf(folder, { isBuiltIn: true, options: {}, packPaths: new Map() })),
    ...plugins.having('presets').flatMap((plugin) => entriesOf(plugin, projectRoot)),
  ];
  return [...new Map(entries.map((entry) => [entry.folder, entry])).values()];
}

function isEnabled({ manifest, options }: Entry): boolean {
  return holds(manifest?.requires, options);
}

/** The ends of its folder's path, shortest first. */
function pathsOf({ folder }: Entry): string[] {
  return folder.split(sep).map((_, index, parts) => parts.slice(-index - 1).join('/'));
}

/** Only the best matches: enabled before disabled, a plugin's before a built-in one, and by folder before by name. */
function matches(catalog: Entry[], name: string): Entry[] {
  const path = name.replace(/^\.\/|\/$/g, '');
  const hasPath = (entry: Entry): boolean => pathsOf(entry).includes(path);
  return [isEnabled, (entry: Entry) => !entry.isBuiltIn, hasPath].reduce(
    (found, isBetter) => (found.some(isBetter) ? found.filter(isBetter) : found),
    catalog.filter((entry) => hasPath(entry) || entry.manifest?.name === name),
  );
}

/** The shortest name that means this preset alone. */
function callName(catalog: Entry[], entry: Entry): string {
  const isOwn = (path: string): boolean => matches(catalog, path).every((other) => other === entry);
  return pathsOf(entry).find(isOwn) ?? entry.folder;
}

export function findPreset(catalog: Entry[], name: string): Preset {
  const found = matches(catalog, name);
  const [entry] = found;
  if (!entry) {
    const names = catalog.flatMap(({ folder, manifest }) => [basename(folder), ...(manifest ? [manifest.name] : [])]);
    throw new CallError(`There is no preset '${name}'. ${suggestion(name, names) ?? 'Leave out the name for a list.'}`);
  }
  if (found.length > 1)
    throw new CallError(
      `Several presets are called '${name}'. Write ${alternatives(found.map((one) => callName(catalog, one)))}.`,
    );
  if (!entry.manifest) throw entry.error;
  if (isEnabled(entry)) return entry;
  throw new ScaffoldError(
    `${entry.manifest.placeOf(['requires'])}: '${name}' requires ${JSON.stringify(entry.manifest.requires)}. ` +
      'Change the options of its plugin, or choose another preset.',
  );
}

export function describeCatalog(catalog: Entry[]): string {
  const rows = catalog
    .filter((entry) => isEnabled(entry) || entry.manifest?.showIfDisabled)
    .filter((entry) => !entry.isBuiltIn || matches(catalog, basename(entry.folder)).includes(entry))
    .map((entry) => {
      const name = callName(catalog, entry);
      if (!entry.manifest) return { name, category: 'Broken', about: entry.error.message };
      const { category, description = entry.manifest.name, fields } = entry.manifest;
      const variables = fields.length > 0 ? ` (${fields.map(([, variable]) => variable).join(', ')})` : '';
      return { name, category, about: `${isEnabled(entry) ? '' : 'Disabled: '}${description}${variables}` };
    });
  const width = Math.max(...rows.map(({ name }) => name.length));
  return [...new Set(rows.map(({ category }) => category))]
    .flatMap((heading) => [
      heading,
      ...rows.filter(({ category }) => category === heading).map((row) => `  ${row.name.padEnd(width)}  ${row.about}`),
    ])
    .join('\n');
}
