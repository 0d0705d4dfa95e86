import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '@nx/devkit';
import { attempt } from '../../compiler/base/index.ts';
import { ENV_FILES, withEnvFiles } from '../../runner/env-files.ts';

// Nx hashes a task with the variables of its .env files, but starts a batch without them.
// A plugin must see the values that are in the key, so this loads them by the same rules.

type Variables = Record<string, string>;

function existing(folder: string, names: string[]): string[] {
  const present = new Set(attempt(() => readdirSync(folder)));
  return names.filter((name) => present.has(name)).map((name) => join(folder, name));
}

/** The first that has a variable decides. */
export function envFileNames({ target, configuration }: Task['target']): string[] {
  const ids = [...(configuration ? [`${target}.${configuration}`, configuration] : []), target];
  return [...ids.flatMap((id) => [`.env.${id}.local`, `.env.${id}`, `.${id}.local.env`, `.${id}.env`]), ...ENV_FILES];
}

export function taskEnvironments(workspaceRoot: string): (task: Pick<Task, 'target' | 'projectRoot'>) => Variables {
  const base = Object.fromEntries(
    Object.entries(process.env).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
  // Nx loaded the root's files as it started. They are taken out again, so that a project's own can win.
  for (const path of existing(workspaceRoot, ENV_FILES)) {
    for (const [name, value] of Object.entries(withEnvFiles([path], {}))) if (base[name] === value) delete base[name];
  }
  return ({ target: { project, target, configuration }, projectRoot = '.' }) => {
    const names = envFileNames({ project, target, configuration });
    const folders = base['NX_LOAD_DOT_ENV_FILES'] === 'true' ? [join(workspaceRoot, projectRoot), workspaceRoot] : [];
    const env = withEnvFiles(
      folders.flatMap((folder) => existing(folder, names)),
      base,
    );
    return {
      ...env,
      NX_TASK_TARGET_PROJECT: project,
      NX_TASK_TARGET_TARGET: target,
      ...(configuration && { NX_TASK_TARGET_CONFIGURATION: configuration }),
    };
  };
}
