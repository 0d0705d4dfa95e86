import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MANIFEST_FILE, PROJECT_FILE } from '../compiler/base/index.ts';
import { listSources, peekProject } from '../compiler/project/index.ts';
import { SetupError } from './errors.ts';

export const PUBLIC_FOLDER = 'public';
export const MIGRATIONS_FOLDER = 'migrations';

/** An app that has been built. Both are absolute. */
export interface AppFolders {
  projectRoot: string;
  generated: string;
}

export function checkIsApp(projectRoot: string): void {
  if (!existsSync(join(projectRoot, PROJECT_FILE)) && listSources(projectRoot).files.length === 0)
    throw new SetupError(
      `${projectRoot} holds no project. Start one with 'locus new NAME', or give its folder with --src.`,
    );
  const { kind, name } = peekProject(projectRoot);
  if (kind === 'library')
    throw new SetupError(`'${name}' is a library, which cannot run. Name an app that imports it.`);
}

export function checkIsBuilt({ generated }: AppFolders): void {
  if (!existsSync(join(generated, MANIFEST_FILE)))
    throw new SetupError(`${generated} holds no build. Build the app first.`);
}

export function adapterOf(projectRoot: string): string | undefined {
  const { adapter } = peekProject(projectRoot);
  return adapter === undefined ? undefined : resolve(projectRoot, adapter);
}
