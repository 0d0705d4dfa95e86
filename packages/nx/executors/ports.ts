import { join } from 'node:path';
import type { ExecutorContext, Task } from '@nx/devkit';
import { OWN_PACKAGE } from '../../compiler/base/index.ts';
import { withEnvFiles } from '../../runner/env-files.ts';
import { envFileNames } from './task-env.ts';
import { optionsOf, taskOf } from './task.ts';

const DEFAULT_PORT = 3000;

/** From its options, or from a .env file in its project. */
function ownPort(task: Task, context: ExecutorContext): number | undefined {
  const { port } = optionsOf<{ port?: number }>(task.target, context, task.overrides);
  const paths = envFileNames(task.target).map((name) => join(context.root, task.projectRoot ?? '.', name));
  const written = port ?? withEnvFiles<NodeJS.ProcessEnv>(paths, {})['PORT'];
  return written === undefined ? undefined : Number(written);
}

/**
 * Where one run serves several apps, those without a port of their own count up from PORT, in the order of their names.
 * Each task works this out by itself, and all get the same answer. Undefined leaves the choice to the variable.
 */
export function sharedRunPort(context: ExecutorContext): number | undefined {
  const self = taskOf(context);
  const servers = Object.values(context.taskGraph?.tasks ?? {})
    .filter(
      ({ target }) =>
        context.projectGraph.nodes[target.project]?.data.targets?.[target.target]?.executor === `${OWN_PACKAGE}:serve`,
    )
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  if (!self || servers.length < 2) return undefined;
  const ports = new Map(servers.map((task) => [task, ownPort(task, context)]));
  // A variable of the shell outranks a project's file, and would otherwise give all the same port.
  if (ports.get(self) !== undefined) return ports.get(self);
  let port = Number(process.env['PORT'] || DEFAULT_PORT);
  if (!(port > 0)) return undefined;
  const taken = new Set(ports.values());
  for (const task of servers.filter((server) => ports.get(server) === undefined)) {
    while (taken.has(port)) port++;
    if (task === self) break;
    taken.add(port);
  }
  return port;
}
