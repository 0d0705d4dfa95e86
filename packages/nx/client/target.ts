// What a client's `build` target has to say. The generator writes it, and the executor holds its task against it.
import { posix } from 'node:path';
import { OWN_PACKAGE } from '../../compiler/base/index.ts';
import { SetupError } from '../../runner/errors.ts';
import { hasGlobSyntax } from '../inputs/globs.ts';

export const APP_EXECUTOR = `${OWN_PACKAGE}:build`;
export const CLIENT_EXECUTOR = `${OWN_PACKAGE}:client`;
export const API_DOCUMENT = 'openapi.json';

export interface ClientOptions {
  from?: string;
  outputPath?: string;
}

/** Gives the option `from` in its normal form. */
export function checkArtifactFolder(from: string): string {
  const folder = posix.join(from.replaceAll('\\', '/'), '.').replace(/\/$/, '');
  if (/^(\.\.?(\/|$)|\/|[a-z]:|$)/i.test(folder) || hasGlobSyntax(folder))
    throw new SetupError(
      `'${from}' is not a folder inside the app's output. Give 'from' as the plugin names it: for the artifact sdk/index.ts, that is sdk.`,
    );
  return folder;
}

/** The input for what a client reads of the app's output. */
export function appOutputInput(from: string | undefined): { dependentTasksOutputFiles: string } {
  return { dependentTasksOutputFiles: from === undefined ? `**/${API_DOCUMENT}` : `**/${from}/**/*` };
}
