import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };
import { importModule } from '../compiler/import-module.ts';
import { ancestors, findPackage } from '../compiler/project/workspace.ts';
import type * as Host from '../runtime/host/index.ts';
import { SetupError } from './errors.ts';

const { peerDependencies, peerDependenciesMeta } = manifest;

/** What only a running app needs. A workspace that just builds can do without them. */
export const APP_PACKAGES: Record<string, string> = Object.fromEntries(
  Object.entries(peerDependencies).filter(([name]) => name in peerDependenciesMeta),
);

/** An app runs on the runtime of the compiler that built it, wherever the project is. */
export const RUNTIME_FOLDER = join(dirname(fileURLToPath(import.meta.url)), 'runtime');

/** By the file that gives each away. One package manager breaks on the folders of another. */
const INSTALL_COMMANDS = Object.entries({
  'pnpm-workspace.yaml': 'pnpm add -w',
  'pnpm-lock.yaml': 'pnpm add',
  'yarn.lock': 'yarn add',
  'bun.lock': 'bun add',
  'package-lock.json': 'npm install',
});

function installCommand(): string {
  const found = ancestors(RUNTIME_FOLDER).flatMap((folder) =>
    INSTALL_COMMANDS.filter(([file]) => existsSync(join(folder, file))),
  );
  return found[0]?.[1] ?? 'npm install';
}

export function checkAppPackages(): void {
  const missing = Object.entries(APP_PACKAGES).filter(([name]) => findPackage(name, RUNTIME_FOLDER) === undefined);
  if (missing.length === 0) return;
  const names = missing.map(([name, range]) => `${name}@${range.replace(/^[~^]/, '')}`).join(' ');
  throw new SetupError(
    `Running an app needs packages that are not installed beside @locus/nx. Run: ${installCommand()} ${names}`,
  );
}

export function loadHost(): Promise<typeof Host> {
  checkAppPackages();
  return importModule(pathToFileURL(join(RUNTIME_FOLDER, 'host/index.js')).href) as Promise<typeof Host>;
}
