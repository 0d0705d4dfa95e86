import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, library } from '../compiler/base/index.ts';
import { findWorkspaceRoot } from '../compiler/project/index.ts';
import { peekText } from '../compiler/syntax/index.ts';

export const ENV_FILES = ['.env.local', '.local.env', '.env'];

/** Nx takes any bytes for UTF-8, so it finds nothing in UTF-16, and is not put off by an older encoding. */
function readLikeNx(path: string): string | undefined {
  return attempt(() => readFileSync(path, 'utf8'));
}

/** Adds the variables of the files, as Nx does. One that is set already stays, and so does the value from an earlier file. */
export function withEnvFiles<Variables extends NodeJS.ProcessEnv>(
  paths: string[],
  env: Variables,
  read = readLikeNx,
): Variables {
  const texts = paths.toReversed().flatMap((path) => read(path) ?? []);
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
  Object.assign(
    process.env,
    withEnvFiles(paths, { ...process.env }, (path) => peekText(path) ?? readLikeNx(path)),
  );
}
