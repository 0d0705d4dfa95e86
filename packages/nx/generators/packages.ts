import {
  addDependenciesToPackageJson,
  getPackageManagerCommand,
  logger,
  type GeneratorCallback,
  type Tree,
} from '@nx/devkit';
import manifest from '../../../package.json' with { type: 'json' };
import { findPackage } from '../../compiler/project/index.ts';

export interface InstallOptions {
  skipInstall?: boolean;
}

type Versions = Record<string, string>;

const { devDependencies } = manifest;

export const TEST_PACKAGES: Versions = { tsx: devDependencies.tsx, uvu: devDependencies.uvu };

/** Adds those that are not installed. A build needs none of them, so an install that fails only warns. */
export function addPackages(
  tree: Tree,
  wanted: { dependencies?: Versions; devDependencies?: Versions },
  { skipInstall }: InstallOptions,
): GeneratorCallback | undefined {
  const missing = (versions: Versions = {}): Versions =>
    Object.fromEntries(Object.entries(versions).filter(([name]) => findPackage(name, tree.root) === undefined));
  const [forRunning, forDeveloping] = [missing(wanted.dependencies), missing(wanted.devDependencies)];
  const names = Object.keys({ ...forRunning, ...forDeveloping });
  if (names.length === 0 || !tree.exists('package.json')) return undefined;
  const install = addDependenciesToPackageJson(tree, forRunning, forDeveloping, undefined, true);
  if (skipInstall) return undefined;
  return async () => {
    try {
      await install();
    } catch {
      logger.warn(
        `package.json lists ${names.join(', ')} now, but installing failed. Run '${getPackageManagerCommand().install}'.`,
      );
    }
  };
}
