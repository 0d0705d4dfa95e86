import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import {
  createProjectGraphAsync,
  logger,
  readNxJson,
  type GeneratorCallback,
  type ProjectGraph,
  type TargetConfiguration,
  type Tree,
} from '@nx/devkit';
import { DEFAULT_DIST, MANIFEST_FILE, OWN_PACKAGE, PROJECT_FILE, isRecord } from '../../compiler/base/index.ts';
import { peekProject } from '../../compiler/project/index.ts';
import { ScaffoldError, checkPackageName, type Files } from '../../scaffold/names.ts';
import { APP_EXECUTOR, CLIENT_EXECUTOR, appOutputInput, checkArtifactFolder } from '../client/target.ts';
import { INSTALLED_AT } from '../inputs/commands.ts';
import { CLIENT_READY_TARGET, prepareConsumers } from './client-consumers.ts';
import { TSC_OUTPUT, makeImportable, readObject } from './client-imports.ts';
import { installTask, type InstallOptions } from './packages.ts';
import { addFiles, folderOf, format, placeProject, splitList, type ProjectOptions } from './workspace.ts';

interface ClientOptions extends ProjectOptions, InstallOptions {
  project: string;
  from?: string;
  importPath?: string;
}

interface App {
  name: string;
  buildTarget: string;
}

interface Library {
  name: string;
  importPath: string;
  tags: string[];
  app: App;
  from: string | undefined;
}

/** The plugin's options can give the build any name, so it is known by its executor. */
async function findApp(tree: Tree, graph: ProjectGraph, project: string): Promise<App> {
  const root =
    graph.nodes[project]?.data.root ?? (await folderOf(tree, project, `Make one with 'nx g ${OWN_PACKAGE}:app'.`));
  if (!tree.exists(posix.join(root, PROJECT_FILE)))
    throw new ScaffoldError(`'${project}' has no ${PROJECT_FILE} in ${root}. Give --project a Locus app.`);
  if (peekProject(join(tree.root, root)).kind !== 'app')
    throw new ScaffoldError(`'${project}' is a library, so it has no output. Give --project an app that imports it.`);
  const node = Object.values(graph.nodes).find(({ data }) => data.root === root);
  const targets: Record<string, TargetConfiguration<{ watch?: boolean }>> = node?.data.targets ?? {};
  const builds = Object.entries(targets).filter(
    ([, { executor, options }]) => executor === APP_EXECUTOR && !options?.watch,
  );
  const [buildTarget] = builds.find(([, { cache }]) => cache) ?? builds[0] ?? [];
  if (!node || buildTarget === undefined)
    throw new ScaffoldError(
      `'${project}' has no target with the executor ${APP_EXECUTOR}. Run 'nx g ${OWN_PACKAGE}:init', or have the plugin's entry in nx.json include ${root}.`,
    );
  return { name: node.name, buildTarget };
}

/** As in Nx's own generators, a library is in the scope of the workspace's package. */
function defaultImportPath(tree: Tree, name: string): string {
  const scope = /^@[^/]+\//.exec(String(readObject(tree, 'package.json')['name']))?.[0] ?? '';
  return (name.startsWith('@') ? name : scope + name).toLowerCase();
}

function buildTarget(tree: Tree, { app, from }: Library): TargetConfiguration {
  const hasBuildId = existsSync(join(tree.root, INSTALLED_AT));
  const compiler = { fileset: `{workspaceRoot}/${INSTALLED_AT}/dist/build-id`, includeIgnored: true };
  return {
    executor: CLIENT_EXECUTOR,
    options: { ...(from !== undefined && { from }), outputPath: `{projectRoot}/${DEFAULT_DIST}` },
    dependsOn: [`^${app.buildTarget}`],
    cache: true,
    inputs: [
      appOutputInput(from),
      ...(hasBuildId ? [compiler] : []),
      // Otherwise every installed package counts, as it must where artifacts are compiled against them.
      ...(hasBuildId && from === undefined ? [{ externalDependencies: [] }] : []),
    ],
    outputs: ['{options.outputPath}'],
  };
}

/**
 * A consumer's `^production` sees only files that git tracks. The manifest has the hash of each file of the library, so
 * with it a consumer's key follows the library, whatever has changed the app's output.
 */
function namedInputs(tree: Tree): object {
  const built = { dependentTasksOutputFiles: `**/${DEFAULT_DIST}/${MANIFEST_FILE}`, transitive: true };
  const hasProduction = 'production' in (readNxJson(tree)?.namedInputs ?? {});
  return { default: ['{projectRoot}/**/*', built], ...(hasProduction && { production: ['default'] }) };
}

function libraryFiles(tree: Tree, library: Library): Files {
  const [types, main] = [`./${DEFAULT_DIST}/index.d.ts`, `./${DEFAULT_DIST}/index.js`];
  const manifest = {
    name: library.importPath,
    version: '0.0.1',
    private: true,
    type: 'module',
    main,
    types,
    exports: { '.': { types, default: main }, './package.json': './package.json' },
    files: [DEFAULT_DIST],
  };
  // Such a target only waits, unless a plugin infers a command for it.
  const afterBuild = { dependsOn: ['build'] };
  const project = {
    name: library.name,
    projectType: 'library',
    tags: library.tags,
    implicitDependencies: [library.app.name],
    namedInputs: namedInputs(tree),
    targets: { build: buildTarget(tree, library), typecheck: afterBuild, [CLIENT_READY_TARGET]: afterBuild },
  };
  return {
    'package.json': `${JSON.stringify(manifest, undefined, 2)}\n`,
    'project.json': `${JSON.stringify(project, undefined, 2)}\n`,
    '.gitignore': `/${DEFAULT_DIST}/\n/${TSC_OUTPUT}/\n/.locus/\n`,
  };
}

/** The same client may be generated again. Any other project keeps its folder and its package's name. */
function checkVacant(tree: Tree, graph: ProjectGraph, root: string, { importPath, app, from }: Library): void {
  const projects = Object.values(graph.nodes).map(({ data }) => data);
  const present = projects.find((project) => project.root === root);
  const build: TargetConfiguration<unknown> = present?.targets?.['build'] ?? {};
  const options = isRecord(build.options) ? build.options : {};
  const isSame =
    build.executor === CLIENT_EXECUTOR && options['from'] === from && present?.implicitDependencies?.includes(app.name);
  const marker = ['project.json', 'package.json', PROJECT_FILE].find((file) => tree.exists(posix.join(root, file)));
  if (marker && !isSame)
    throw new ScaffoldError(`${root} has a ${marker}, so it is another project. Give the client a folder of its own.`);
  const namesake = projects.find(
    (project) =>
      project.root !== root && readObject(tree, posix.join(project.root, 'package.json'))['name'] === importPath,
  );
  if (namesake)
    throw new ScaffoldError(
      `The package in ${namesake.root} is called '${importPath}' already. Choose another name with --importPath.`,
    );
}

export async function client(tree: Tree, options: ClientOptions): Promise<GeneratorCallback | undefined> {
  const from = options.from === undefined ? undefined : checkArtifactFolder(options.from);
  const graph = await createProjectGraphAsync();
  const app = await findApp(tree, graph, options.project);
  const { name, root } = await placeProject(tree, options);
  const { name: packageName } = readObject(tree, posix.join(root, 'package.json'));
  const importPath = checkPackageName(
    typeof packageName === 'string' ? packageName : (options.importPath ?? defaultImportPath(tree, name)),
  );
  const tags = splitList(options.tags);
  const library = { name, importPath, tags, app, from };
  checkVacant(tree, graph, root, library);

  addFiles(tree, root, libraryFiles(tree, library));
  const isPackage = makeImportable(tree, importPath, root);
  prepareConsumers(tree);
  await format(tree, options);
  if (!isPackage) return undefined;
  logger.info(`To use it, add ${importPath} to the dependencies in a project's package.json.`);
  return installTask(tree, `${root} is a package of the workspace`, options);
}
