import { readFileSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import type { Loader, Plugin } from 'esbuild';
import { Reporter } from '../../compiler/diagnostics/reporter.ts';
import { attempt, isWithin, relativePath } from '../../compiler/files.ts';
import { library } from '../../compiler/lazy.ts';
import { LOADERS, OWN_EXPORTS } from '../../compiler/plugins/load/bundle.ts';
import { readConfigFile } from '../../compiler/plugins/load/config-file.ts';
import { ModuleResolver, isInstalled } from '../../compiler/plugins/load/resolve.ts';
import { OWN_PACKAGE } from '../../compiler/project/layout.ts';
import { resolvePackage } from '../../compiler/project/libraries.ts';
import { WorkspaceIndex } from '../../compiler/project/workspace-index.ts';
import { findWorkspaceRoot } from '../../compiler/project/workspace.ts';
import { peekText } from '../../compiler/syntax/decode.ts';
import type { AppFolders } from '../app-folders.ts';
import { RUNTIME_FOLDER } from '../packages.ts';
import { readNeeds } from './needs.ts';

// The adapter and the plugins are the workspace's own code. In the server they load as they do in a build.

/** A global that holds the project's folder, wherever the server runs. */
export const PROJECT_ROOT = '$locusProjectRoot';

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

/** A file that asks where it is gets its place in the project, not that of the bundle. */
async function placed(projectRoot: string, path: string, source: string, loader: Loader): Promise<string | undefined> {
  const places = {
    __filename: 'file',
    __dirname: 'folder',
    'import.meta.filename': 'file',
    'import.meta.dirname': 'folder',
    'import.meta.url': 'url',
  };
  const options = {
    loader,
    define: Object.fromEntries(Object.entries(places).map(([name, member]) => [name, `$locusPlace.${member}`])),
    banner: `const $locusPlace = $locusPlaceOf(${JSON.stringify(relativePath(projectRoot, path))});`,
    sourcefile: path,
    sourcemap: 'inline' as const,
  };
  // With a syntax error it goes on as it is, and the bundler reports the place.
  return (
    await library('esbuild')
      .transform(source, options)
      .catch(() => undefined)
  )?.code;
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
        const source = isProjects(path) ? readFileSync(path, 'utf8') : '';
        if (!/__dirname|__filename|import\.meta/.test(source)) return undefined;
        const contents = await placed(projectRoot, path, source, LOADERS[extname(path)] ?? 'js');
        return contents === undefined ? undefined : { contents, loader: 'js' };
      });
    },
  };
}

/** What the bundle declares before any of that code runs. `toProject` is the way from the bundle's folder. */
export function placeGlobals(toProject: string): string {
  return [
    'import { resolve as $resolve } from "node:path"; import { pathToFileURL as $toUrl } from "node:url";',
    `var ${PROJECT_ROOT} = $resolve(import.meta.dirname, ${JSON.stringify(toProject)});`,
    `var $locusPlaceOf = (path) => { const file = $resolve(${PROJECT_ROOT}, path); return { file, folder: $resolve(file, ".."), url: $toUrl(file).href }; };`,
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
      const content = await readConfigFile(
        config,
        config,
        peekText(config) ?? '',
        new Reporter({ file: config, line: 1, column: 1 }),
      );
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
