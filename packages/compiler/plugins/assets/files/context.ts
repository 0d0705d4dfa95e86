import { posix } from 'node:path';
import { isRecord } from '../../../base/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import type { FileSystem } from './file-system.ts';
import type { PluginPaths } from './paths.ts';
import { PACKS, readPackPaths, type BridgeSettings } from './settings.ts';

/** What a pass does for a plugin. Paths are from the project, unless a function takes the plugin's `paths`. */
export interface Services {
  fileSystem(paths: PluginPaths): FileSystem;
  outputFileSystem(paths: PluginPaths): FileSystem;
  compileFiles(paths: string[], virtual: boolean): Promise<void>;
  getAliases(path: string): string[];
  getAllAliases(): string[];
  getOutputPath(path: string): Promise<string | undefined>;
  getMetadata(path: string): Map<string, unknown>;
  addRequirements(path: string, requirements: string[], replaces: boolean): void;
  /** Warns that the plugin lacks the `bridge` setting. */
  warnOfMissingSetting(plugin: LoadedPlugin, problem: string): void;
}

/** A plugin with `files`, and how it sees the project. */
export interface FilePlugin {
  plugin: LoadedPlugin;
  bridge: BridgeSettings | undefined;
  paths: PluginPaths;
}

const BRIDGE_MODES = { build: 'production', dev: 'development' };

function packServices({ plugin, paths }: FilePlugin, options: object): object {
  const packPaths = readPackPaths(plugin);
  const resolvePackPath = (pack = '', path = ''): string =>
    paths.toPlugin(posix.join(packPaths.get(pack) ?? '.', path));
  const getRelativePackRoot = (pack = '', path = ''): string =>
    posix.relative(`/${paths.root}`, `/${resolvePackPath(pack, path)}`) || '.';
  const packs = [...packPaths.keys()].map((id) => ({
    id,
    defaultPackPath: PACKS.find((pack) => pack.id === id)?.folder ?? id,
  }));
  const packOf = (path: string): { id: string } | undefined =>
    packs.find(({ id }) => paths.toFile(path).startsWith(`${packPaths.get(id)}/`));
  return {
    projectConfig: {
      get: () => options,
      resolvePackPath,
      getRelativePackRoot,
      getAbsolutePackRoot: (pack: string) => resolvePackPath(pack),
      getAvailablePacks: () => Object.fromEntries(packs.map(({ id }) => [id, resolvePackPath(id)])),
      getAvailablePackPaths: () => packs.map(({ id }) => resolvePackPath(id)),
    },
    packType: {
      all: packs,
      get: packOf,
      getId: (path: string) => packOf(path)?.id ?? 'unknown',
      getFromId: (id: string) => packs.find((pack) => pack.id === id),
    },
  };
}

function fileTypeService({ plugin, bridge, paths }: FilePlugin, services: Services): object {
  function get(path: string): { id: string } | undefined {
    if (!bridge) services.warnOfMissingSetting(plugin, "asks for the type of a file, and always gets 'unknown'");
    const type = bridge?.fileTypes.find(({ matches }) => matches(paths.toFile(path)));
    return type && { id: type.id };
  }
  return {
    all: bridge?.fileTypes.map(({ id }) => ({ id })) ?? [],
    get,
    getId: (path: string) => get(path)?.id ?? 'unknown',
  };
}

/** The argument of a plugin's `files`. */
export function contextFor(filePlugin: FilePlugin, services: Services, mode: 'dev' | 'build'): object {
  const { plugin, bridge, paths } = filePlugin;
  const options = isRecord(plugin.options) ? plugin.options : {};
  const outputFileSystem = services.outputFileSystem(paths);
  return {
    ...packServices(filePlugin, options),
    options: {
      mode: bridge ? BRIDGE_MODES[mode] : mode,
      buildType: 'fullBuild',
      isFileRequest: false,
      restartDevServer: false,
      ...options,
    },
    get projectRoot() {
      paths.usesRoot = true;
      return paths.root;
    },
    fileSystem: services.fileSystem(paths),
    outputFileSystem,
    fileType: fileTypeService(filePlugin, services),
    compileFiles: (written: string[], virtual = true) =>
      services.compileFiles(
        written.map((path) => paths.include(String(path))),
        virtual,
      ),
    getAliases: (path: string) => services.getAliases(paths.toFile(path)),
    getAliasesWhere: (keeps: (alias: string) => boolean) => services.getAllAliases().filter((alias) => keeps(alias)),
    getFileMetadata: (path: string) => services.getMetadata(paths.toFile(path)),
    addFileDependencies: (path: string, required: string[], replaces = false) =>
      services.addRequirements(
        paths.toFile(path),
        required.map((one) => paths.toProject(one)),
        replaces,
      ),
    async getOutputPath(path: string): Promise<string | undefined> {
      const outPath = await services.getOutputPath(paths.toFile(path));
      return outPath === undefined ? undefined : paths.toPlugin(outPath);
    },
    async unlinkOutputFiles(written: string[]): Promise<void> {
      for (const path of written) {
        const outPath = await services.getOutputPath(paths.toFile(path));
        if (outPath !== undefined) await outputFileSystem.unlink(outPath);
      }
    },
    hasComMojangDirectory: false,
    targetVersion: options['targetVersion'],
    console,
  };
}
