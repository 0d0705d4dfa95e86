import { posix } from 'node:path';
import { logger, type GeneratorCallback, type Tree } from '@nx/devkit';
import { PROJECT_FILE } from '../../compiler/base/index.ts';
import { APP_PACKAGES } from '../../runner/packages.ts';
import type { Files } from '../../scaffold/names.ts';
import { appFiles, libraryFiles } from '../../scaffold/projects.ts';
import { init } from './init.ts';
import { addPackages, type InstallOptions } from './packages.ts';
import { addFiles, addProjectJson, format, placeProject, type ProjectOptions } from './workspace.ts';

async function addProject(tree: Tree, options: ProjectOptions, filesOf: (name: string) => Files): Promise<void> {
  const place = await placeProject(tree, options);
  const { name, root } = place;
  init(tree);
  // A sample that the user has since deleted or renamed must not come back.
  if (tree.exists(posix.join(root, PROJECT_FILE))) logger.info(`${root} is a Locus project already.`);
  else addFiles(tree, root, filesOf(name));
  // The graph has the type from Locus.toml. Given here, 'library' would make `move` fail for want of an entry in tsconfig.
  addProjectJson(tree, place, options);
}

export async function app(
  tree: Tree,
  options: ProjectOptions & InstallOptions,
): Promise<GeneratorCallback | undefined> {
  await addProject(tree, options, appFiles);
  const install = addPackages(tree, { dependencies: APP_PACKAGES }, options);
  await format(tree, options);
  return install;
}

export async function library(tree: Tree, options: ProjectOptions): Promise<void> {
  await addProject(tree, options, libraryFiles);
  await format(tree, options);
}
