import { posix } from 'node:path';
import { logger, type GeneratorCallback, type Tree } from '@nx/devkit';
import { PROJECT_FILE } from '../../compiler/base/index.ts';
import { APP_PACKAGES } from '../../runner/packages.ts';
import type { Files } from '../../scaffold/names.ts';
import { appFiles, libraryFiles } from '../../scaffold/projects.ts';
import { init } from './init.ts';
import { addPackages, type InstallOptions } from './packages.ts';
import { addFiles, placeProject, type ProjectOptions } from './workspace.ts';

async function addProject(tree: Tree, options: ProjectOptions, filesOf: (name: string) => Files): Promise<void> {
  const { name, root } = await placeProject(tree, options);
  init(tree);
  // A sample that the user has since deleted or renamed must not come back.
  if (tree.exists(posix.join(root, PROJECT_FILE))) logger.info(`${root} is a Locus project already.`);
  else addFiles(tree, root, filesOf(name));
}

export async function app(
  tree: Tree,
  options: ProjectOptions & InstallOptions,
): Promise<GeneratorCallback | undefined> {
  await addProject(tree, options, appFiles);
  return addPackages(tree, { dependencies: APP_PACKAGES }, options);
}

export function library(tree: Tree, options: ProjectOptions): Promise<void> {
  return addProject(tree, options, libraryFiles);
}
