import { join } from 'node:path';
import { library } from '../compiler/lazy.ts';
import { findWorkspaceRoot } from '../compiler/project/workspace.ts';
import { peekText } from '../compiler/syntax/decode.ts';

export const ENV_FILES = ['.env.local', '.local.env', '.env'];

/** Adds the variables of the files, as Nx does. One that is set already stays, and so does the value from an earlier file. */
export function withEnvFiles<Variables extends NodeJS.ProcessEnv>(paths: string[], env: Variables): Variables {
  const texts = paths.toReversed().flatMap((path) => peekText(path) ?? []);
  if (texts.length === 0) return env;
  const parsed = Object.fromEntries(texts.flatMap((text) => Object.entries(library('dotenv').parse(text))));
  const processEnv = { ...parsed, ...env };
  library('dotenv-expand').expand({ parsed, processEnv });
  return processEnv;
}

/** Nx gives these to `locus-serve`. Without them, `locus db migrate` would work on another database. */
export function loadEnvFiles(projectRoot: string): void {
  const paths = [projectRoot, findWorkspaceRoot(projectRoot)].flatMap((folder) =>
    ENV_FILES.map((name) => join(folder, name)),
  );
  Object.assign(process.env, withEnvFiles(paths, { ...process.env }));
}
