// Where this copy of the package is installed, and the commands that change what is beside it.
import { dirname } from 'node:path';
import { isWithin, realPath, relativePath } from '../compiler/base/index.ts';
import { findPackage } from '../compiler/project/index.ts';
import { SetupError } from './errors.ts';
import { addCommand, packageManagerAt } from './package-manager.ts';
import { APP_PACKAGES, RUNTIME_FOLDER } from './packages.ts';

type Ranges = [name: string, range: string][];

export const OWN_FOLDER = dirname(dirname(RUNTIME_FOLDER));
const INSTALL_FOLDER = OWN_FOLDER.replace(/[/\\]node_modules[/\\].*/, '');

function inInstallFolder(): string {
  const way = relativePath(process.cwd(), INSTALL_FOLDER);
  return way === '' ? '' : ` in ${way}`;
}

export function missingAppPackages(): Ranges {
  return Object.entries(APP_PACKAGES).filter(([name]) => findPackage(name, RUNTIME_FOLDER) === undefined);
}

export function installCommand(ranges: Ranges): string {
  return `Run${inInstallFolder()}: ${addCommand(INSTALL_FOLDER, ranges)}`;
}

export function requireAppPackages(): void {
  const missing = missingAppPackages();
  if (missing.length > 0)
    throw new SetupError(
      `Running an app needs packages that are not installed beside @locus/nx. ${installCommand(missing)}`,
    );
}

export function reinstallCommand(): string {
  return `Delete node_modules${inInstallFolder()}, and run there: ${packageManagerAt(INSTALL_FOLDER).name} install`;
}

/** A workspace's own copy is not on the shell's path. */
export function ownCommand(): string {
  return isWithin(INSTALL_FOLDER, realPath(process.cwd())) ? `${packageManagerAt(INSTALL_FOLDER).run} locus` : 'locus';
}
