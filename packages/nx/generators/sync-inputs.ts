import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { createProjectGraphAsync, logger, readNxJson, type Tree } from '@nx/devkit';
import { INPUTS_FILE, isRecord, withSlashes } from '../../compiler/base/index.ts';
import { isEmpty, printRecord } from '../inputs/record.ts';
import { changesFor } from '../sync/changes.ts';
import type { Surveyed, Workspace } from '../sync/survey.ts';

interface SyncResult {
  outOfSyncMessage: string;
  outOfSyncDetails: string[];
}

const DAEMON_MODULE = '/daemon/server/sync-generators.js';

/**
 * Nx's daemon runs every sync generator from a timer after each edit, and keeps the result for the next `nx sync`. This
 * one builds every project that has plugins, which nobody has asked for then. For such a run, this gives the function
 * that makes the daemon forget its results, as it does at each edit. If Nx should change, the work is done after all.
 */
function forgetterOfUnaskedRun(): (() => void) | undefined {
  if (
    !withSlashes(new Error().stack ?? '')
      .split('\n')
      .some((frame) => frame.includes('Timeout.') && frame.includes(DAEMON_MODULE))
  )
    return undefined;
  const modules = Object.entries(createRequire(import.meta.url).cache);
  const exported: unknown = modules.find(([path]) => withSlashes(path).endsWith(DAEMON_MODULE))?.[1]?.exports;
  const clear = isRecord(exported) ? exported['clearSyncGeneratorsCache'] : undefined;
  return typeof clear === 'function' ? (): void => void Reflect.apply(clear, undefined, []) : undefined;
}

function surveyApart(workspace: Workspace): Promise<Surveyed[]> {
  const child = fork(fileURLToPath(new URL('inputs.cjs', import.meta.url)), {
    cwd: workspace.root,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  return new Promise((resolve, reject) => {
    child.on('message', (surveyed) => resolve(surveyed as Surveyed[])).on('error', reject);
    child.on('close', () => reject(new Error("The builds ended early. 'locus inputs' shows why.")));
    child.send(workspace);
  });
}

export async function syncInputs(tree: Tree): Promise<SyncResult | undefined> {
  const forget = forgetterOfUnaskedRun();
  if (forget) {
    // The daemon stores the result only once this call has returned.
    queueMicrotask(forget);
    return undefined;
  }

  const { root } = tree;
  const workspace = {
    root,
    projectGraph: await createProjectGraphAsync(),
    nxJsonConfiguration: readNxJson(tree) ?? {},
  };
  const { changes, failures } = changesFor(await surveyApart(workspace), root);
  // A project that is being worked on must not keep the other generators from syncing. Its own build says the same.
  for (const failure of failures) logger.warn(failure.trimEnd());
  for (const { path, needed } of changes) {
    if (isEmpty(needed)) tree.delete(path);
    else tree.write(path, printRecord(needed));
  }
  return {
    outOfSyncMessage: `Some ${INPUTS_FILE} files do not have just what their projects read.`,
    outOfSyncDetails: changes.map(({ path, summary }) => `${path}: ${summary}.`),
  };
}
