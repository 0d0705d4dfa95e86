import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { randomUUID } from 'node:crypto';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CACHE_FOLDER, describeCause, importModule } from '../compiler/base/index.ts';
import type { ServerCode } from '../runtime/server/site.ts';
import type { AppFolders } from './app-folders.ts';
import type { OnRead } from './bundle/esbuild.ts';
import { bundleForNode, codeSource } from './bundle/server.ts';
import { SetupError } from './errors.ts';

/** The server's side of an app, as one module that shares this process's runtime. */
export async function bundleServerCode(folders: AppFolders, onRead?: OnRead): Promise<string> {
  const entry = `${await codeSource(folders, onRead)}\nexport default code;`;
  return (
    await bundleForNode(folders.projectRoot, entry, {
      mode: 'development',
      toProject: relative(CACHE_FOLDER, '.'),
      onRead,
    })
  ).code;
}

/** It is loaded from inside the project, where the packages that were not bundled are found. */
export async function loadServerCode(projectRoot: string, bundled: string): Promise<ServerCode> {
  const file = join(projectRoot, CACHE_FOLDER, `server-${randomUUID()}.mjs`);
  try {
    mkdirSync(join(projectRoot, CACHE_FOLDER), { recursive: true });
    writeFileSync(file, bundled);
    return ((await importModule(pathToFileURL(file).href)) as { default: ServerCode }).default;
  } catch (error) {
    const place =
      error instanceof Error
        ? /^\s+at .*?\(?((?:[A-Z]:)?[/\\].*:\d+:\d+)\)?$/m.exec(error.stack ?? '')?.[1]
        : undefined;
    throw new SetupError(
      `The app's server code failed as it was loaded: ${describeCause(error)}${place ? `\n  ${place}` : ''}`,
    );
  } finally {
    rmSync(file, { force: true });
  }
}
