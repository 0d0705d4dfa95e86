import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ancestors, readJsonObject } from '../compiler/project/index.ts';

const MANAGERS = [
  { name: 'pnpm', files: ['pnpm-lock.yaml', 'pnpm-workspace.yaml'], add: 'pnpm add', run: 'pnpm exec' },
  { name: 'yarn', files: ['yarn.lock'], add: 'yarn add', run: 'yarn' },
  { name: 'bun', files: ['bun.lock', 'bun.lockb'], add: 'bun add', run: 'bun run' },
  { name: 'npm', files: ['package-lock.json'], add: 'npm install', run: 'npx' },
];

/** The words of a package manager's commands. */
interface PackageManager {
  name: string;
  /** Adds packages. */
  add: string;
  /** Runs an installed command. */
  run: string;
}

function managerIn(folder: string): PackageManager | undefined {
  const { packageManager, workspaces } = readJsonObject(join(folder, 'package.json')) ?? {};
  const has = (file: string): boolean => existsSync(join(folder, file));
  const manager =
    MANAGERS.find(({ name }) => typeof packageManager === 'string' && packageManager.startsWith(`${name}@`)) ??
    MANAGERS.find(({ files }) => files.some(has));
  // These two refuse to add to a workspace's root without a flag.
  if (manager?.name === 'pnpm' && has('pnpm-workspace.yaml')) return { ...manager, add: 'pnpm add -w' };
  if (manager?.name === 'yarn' && workspaces && !has('.yarnrc.yml')) return { ...manager, add: 'yarn add -W' };
  return manager;
}

/** By the nearest `packageManager` field or lock file. */
export function packageManagerAt(folder: string): PackageManager {
  return ancestors(folder).map(managerIn).find(Boolean) ?? { name: 'npm', add: 'npm install', run: 'npx' };
}

/** A range's `^` or `~` is left out, because shells read them. */
export function addCommand(folder: string, ranges: [name: string, range: string][]): string {
  const names = ranges.map(([name, range]) => `${name}@${range.replace(/^[~^]/, '')}`);
  return `${packageManagerAt(folder).add} ${names.join(' ')}`;
}
