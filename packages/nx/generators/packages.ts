import {
  addDependenciesToPackageJson,
  getPackageManagerCommand,
  installPackagesTask,
  logger,
  type GeneratorCallback,
  type Tree,
} from '@nx/devkit';
import { isRecord } from '../../compiler/base/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import { readObject } from './json-files.ts';

export interface InstallOptions {
  skipInstall?: boolean;
}

type Versions = Record<string, string>;

/** Whether the team has chosen the package. One that is only installed may have come with another. */
export function listsPackage(tree: Tree, name: string): boolean {
  const { dependencies, devDependencies } = readObject(tree, 'package.json');
  return [dependencies, devDependencies].some((list) => isRecord(list) && name in list);
}

/** `change` says what needs the install. Compiling needs none of those packages, so an install that fails only warns. */
export function installTask(
  tree: Tree,
  change: string,
  { skipInstall }: InstallOptions,
): GeneratorCallback | undefined {
  if (skipInstall) return undefined;
  return () => {
    try {
      installPackagesTask(tree, true);
    } catch {
      logger.warn(`${change} now, but installing failed. Run '${getPackageManagerCommand().install}'.`);
    }
  };
}

/** Adds the packages that are not installed to the workspace's package.json. */
export function addPackages(
  tree: Tree,
  wanted: { dependencies?: Versions; devDependencies?: Versions },
  options: InstallOptions,
): GeneratorCallback | undefined {
  const missing = (versions: Versions = {}): Versions =>
    Object.fromEntries(Object.entries(versions).filter(([name]) => findPackage(name, tree.root) === undefined));
  const [forRunning, forDeveloping] = [missing(wanted.dependencies), missing(wanted.devDependencies)];
  const names = Object.keys({ ...forRunning, ...forDeveloping });
  if (names.length === 0 || !tree.exists('package.json')) return undefined;
  addDependenciesToPackageJson(tree, forRunning, forDeveloping, undefined, true);
  return installTask(tree, `package.json lists ${names.join(', ')}`, options);
}
