import { readFileSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { startOf } from '../../compiler/ast/index.ts';
import { OWN_PACKAGE, attempt, isWithin, relativePath } from '../../compiler/base/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { LOADERS, ModuleResolver, isInstalled, readConfigFile } from '../../compiler/loader/index.ts';
import { WorkspaceIndex, findWorkspaceRoot, resolvePackage } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { AppFolders } from '../app-folders.ts';
import { RUNTIME_FOLDER } from '../packages.ts';
import { readNeeds } from './needs.ts';
import { placesHeader, withOwnPlace } from './own-place.ts';

// The adapter and the plugins are the workspace's own code. In the server they load as they do in a build.

/** A global that holds the project's folder, wherever the server runs. */
const PROJECT_ROOT = '$locusProjectRoot';

/** Plugin code needs no more of this package than these two. */
const OWN_EXPORTS = 'export const definePlugin = (plugin) => plugin, defineConfig = (config) => config;';

const OWN_DIST = dirname(RUNTIME_FOLDER);

function resolverFor(projectRoot: string): ModuleResolver {
  const workspaceRoot = findWorkspaceRoot(projectRoot);
  const index = new WorkspaceIndex(workspaceRoot);
  return new ModuleResolver({
    workspaceRoot,
    pathOf: (path) => path,
    packageFolder: (name, from) => resolvePackage(name, from, index)[0],
    note: () => undefined,
  });
}

export function projectCodePlugin(projectRoot: string): Plugin {
  const resolver = resolverFor(projectRoot);
  const isProjects = (path: string): boolean => path !== '' && !isInstalled(path) && !isWithin(OWN_DIST, path);
  return {
    name: 'locus-project-code',
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, ({ path, importer, resolveDir, kind }) => {
        if (path === OWN_PACKAGE) return { path, namespace: 'locus-own' };
        // On Windows the filter lets absolute paths through.
        const found =
          isProjects(importer) && !isAbsolute(path)
            ? attempt(() => resolver.resolve(path, resolveDir, kind === 'require-call'))
            : undefined;
        return found?.kind === 'source' ? { path: found.path } : undefined;
      });
      build.onLoad({ filter: /./, namespace: 'locus-own' }, () => ({ contents: OWN_EXPORTS }));
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        if (!isProjects(path)) return undefined;
        const file = { path, name: relativePath(projectRoot, path) };
        const contents = await withOwnPlace(file, readFileSync(path, 'utf8'), LOADERS[extname(path)] ?? 'js');
        return contents === undefined ? undefined : { contents, loader: 'js' };
      });
    },
  };
}

/** What the bundle declares before any of that code runs. `toProject` is the way from the bundle's folder. */
export function placeGlobals(toProject: string): string {
  return [
    placesHeader(PROJECT_ROOT),
    `var ${PROJECT_ROOT} = $locusPath.resolve(import.meta.dirname, ${JSON.stringify(toProject)});`,
  ].join('\n');
}

/** Source that declares `loadSteps`. A configuration is left out unless a plugin or its options stand in it. */
export async function stepsSource(folders: AppFolders): Promise<string> {
  const { projectRoot } = folders;
  const { plugins } = readNeeds(folders);
  if (plugins.length === 0) return 'const loadSteps = undefined;';
  const resolver = resolverFor(projectRoot);
  const importing = (path: string): string => `() => import(${JSON.stringify(path)})`;
  const bundled = [];
  for (const plugin of plugins) {
    const config = resolve(projectRoot, plugin.config);
    const members = [`...${JSON.stringify(plugin)}`];
    const found = plugin.module === undefined ? undefined : resolver.resolve(plugin.module, dirname(config));
    if (plugin.module !== undefined)
      members.push(`importModule: ${importing(found && 'path' in found ? found.path : plugin.module)}`);
    if (plugin.module === undefined || plugin.hasOptions) {
      const content = await readConfigFile(config, config, peekText(config) ?? '', new Reporter(startOf(config)));
      members.push(
        `importConfig: ${content?.script === false ? `async () => (${JSON.stringify(content.data)})` : importing(config)}`,
      );
    }
    bundled.push(`{ ${members.join(', ')} }`);
  }
  return [
    `import { loadSteps as loadPlugins } from ${JSON.stringify(join(OWN_DIST, 'step-loader.cjs'))};`,
    `const loadSteps = () => loadPlugins([${bundled.join(', ')}], ${PROJECT_ROOT});`,
  ].join('\n');
}
