import { posix } from 'node:path';
import { isRecord, library } from '../../../base/index.ts';
import { oneOf } from '../../../diagnostics/index.ts';
import { refuse } from '../../driver/capabilities.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';

/** The packs of a project in bridge.: the folder of each, and its folder in the game while it is being developed. */
export const PACKS = [
  { id: 'behaviorPack', folder: 'BP', gameFolder: 'development_behavior_packs' },
  { id: 'resourcePack', folder: 'RP', gameFolder: 'development_resource_packs' },
  { id: 'skinPack', folder: 'SP', gameFolder: 'skin_packs' },
  { id: 'worldTemplate', folder: 'WT', gameFolder: 'minecraftWorlds' },
];

const USUAL_FILE_TYPES = [
  { id: 'entity', pack: 'behaviorPack', folder: 'entities' },
  { id: 'block', pack: 'behaviorPack', folder: 'blocks' },
  { id: 'item', pack: 'behaviorPack', folder: 'items' },
  { id: 'clientEntity', pack: 'resourcePack', folder: 'entity' },
  { id: 'clientItem', pack: 'resourcePack', folder: 'items' },
  { id: 'particle', pack: 'resourcePack', folder: 'particles' },
];

const KEYS = ['name', 'json', 'fileTypes'];

type PathTest = (path: string) => boolean;

/** A plugin's `bridge` setting. Its tests take a path from the project. */
export interface BridgeSettings {
  name: string;
  isJson: PathTest;
  /** The first that matches counts. */
  fileTypes: { id: string; matches: PathTest }[];
}

/** The folder in the project of each pack. */
export function readPackPaths({ object }: LoadedPlugin): Map<string, string> {
  const usual = object['bridge'] ? PACKS.map(({ id, folder }) => [id, folder] as const) : [];
  const given = Object.entries(isRecord(object['packPaths']) ? object['packPaths'] : {}).flatMap(([id, folder]) =>
    typeof folder === 'string' ? [[id, posix.join(folder, '.')] as const] : [],
  );
  return new Map([...usual, ...given]);
}

function readGlobs(plugin: LoadedPlugin, given: unknown, problem: string): PathTest {
  const globs = [given].flat();
  if (!globs.every((glob): glob is string => typeof glob === 'string' && glob !== '')) refuse(plugin, problem);
  const isMatch = library('picomatch')(globs, { dot: true });
  return (path) => isMatch(path);
}

/** Undefined for a plugin without the setting. */
export function readBridgeSettings(plugin: LoadedPlugin): BridgeSettings | undefined {
  const given = plugin.object['bridge'] ?? false;
  if (given === false) return undefined;
  const settings = given === true ? {} : given;
  if (!isRecord(settings)) refuse(plugin, "its 'bridge' must be true, or look like { name, json, fileTypes }");
  const unknown = Object.keys(settings).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) refuse(plugin, `its 'bridge' has no key '${unknown}'. Use ${oneOf(KEYS)}`);

  const { name = 'app', json = true, fileTypes = {} } = settings;
  if (typeof name !== 'string' || !/^[^./\\][^/\\]*$/.test(name))
    refuse(plugin, "its 'bridge.name' must be the name of one folder, such as 'app'");
  const typesProblem = "its 'bridge.fileTypes' must map ids to globs, as in { recipe: 'BP/recipes/**' }";
  if (!isRecord(fileTypes)) refuse(plugin, typesProblem);
  const packPaths = readPackPaths(plugin);
  const usualTypes = USUAL_FILE_TYPES.filter(({ id }) => !(id in fileTypes)).map(({ id, pack, folder }) => {
    const prefix = `${posix.join(packPaths.get(pack) ?? '.', folder)}/`;
    return { id, matches: (path: string) => path.startsWith(prefix) && path.endsWith('.json') };
  });
  const ownTypes = Object.entries(fileTypes).map(([id, globs]) => ({
    id,
    matches: readGlobs(plugin, globs, typesProblem),
  }));
  const isJson =
    typeof json === 'boolean'
      ? (path: string) => json && path.endsWith('.json')
      : readGlobs(plugin, json, "its 'bridge.json' must be true, false, or globs such as ['BP/**/*.json']");
  return { name, isJson, fileTypes: [...ownTypes, ...usualTypes] };
}
