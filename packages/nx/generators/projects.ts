import { posix } from 'node:path';
import { logger, type GeneratorCallback, type Tree } from '@nx/devkit';
import { PROJECT_FILE, relativePath } from '../../compiler/base/index.ts';
import { WorkspaceIndex, peekProject } from '../../compiler/project/index.ts';
import { APP_PACKAGES } from '../../runner/packages.ts';
import { ScaffoldError, type Files } from '../../scaffold/names.ts';
import { appFiles, libraryFiles } from '../../scaffold/projects.ts';
import { addIgnoreRules } from './ignore-files.ts';
import { init } from './init.ts';
import { addPackages, installTask, type InstallOptions } from './packages.ts';
import { checkPublishOptions, makeLibraryPublishable, packageNameFor, type PublishOptions } from './publishable.ts';
import { addFiles, addProjectJson, format, placeProject, type Place, type ProjectOptions } from './workspace.ts';

function addProject(tree: Tree, place: Place, options: ProjectOptions, files: Files): void {
  const { root } = place;
  init(tree);
  // A sample that the user has since deleted or renamed must not come back.
  if (tree.exists(posix.join(root, PROJECT_FILE))) logger.info(`${root} is a Locus project already.`);
  else addFiles(tree, root, files);
  // At the root, a project.json would turn the workspace's own scripts into targets.
  if (root === '.' && options.tags === undefined) return;
  // The graph has the type from Locus.toml. Given here, 'library' would make Nx's `move` look for it in tsconfig, and fail.
  addProjectJson(tree, place, options);
}

export async function app(
  tree: Tree,
  options: ProjectOptions & InstallOptions,
): Promise<GeneratorCallback | undefined> {
  const place = await placeProject(tree, options);
  addProject(tree, place, options, appFiles(place.name));
  // Nx's `move` takes the app's .gitignore along, and leaves this file behind for git to find.
  addIgnoreRules(tree, '.gitignore', ['.env.local']);
  const install = addPackages(tree, { dependencies: APP_PACKAGES }, options);
  await format(tree, options);
  return install;
}

/** Two libraries with one name would break every import of it. Nx may know the other by a different name. */
function checkImportName(tree: Tree, name: string, root: string, option: string): void {
  if (tree.exists(posix.join(root, PROJECT_FILE))) return;
  const folders = new WorkspaceIndex(tree.root).projects().get(name) ?? [];
  const other = folders.find((folder) => peekProject(folder).kind === 'library');
  if (other !== undefined)
    throw new ScaffoldError(
      `The library in ${relativePath(tree.root, other)} is imported as '${name}' already. Choose another name with ${option}.`,
    );
}

export async function library(
  tree: Tree,
  options: ProjectOptions & InstallOptions & PublishOptions,
): Promise<GeneratorCallback | undefined> {
  checkPublishOptions(options, 'library');
  const place = await placeProject(tree, options);
  const { root } = place;
  // Named after its package, a library is imported in the same way inside the workspace and from the registry.
  const name = options.publishable ? packageNameFor(tree, place, options.importPath) : place.name;
  checkImportName(tree, name, root, options.publishable ? '--importPath' : '--name');
  addProject(tree, place, options, libraryFiles(name));
  const needsInstall = options.publishable === true && makeLibraryPublishable(tree, root, name);
  await format(tree, options);
  return needsInstall ? installTask(tree, `${root} is a package`, options) : undefined;
}
