import { statOf } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../names.ts';
import { applyPreset } from './apply.ts';
import { describeCatalog, findPreset, loadCatalog } from './catalog.ts';
import { Draft, type Change, type ReadFile } from './draft.ts';
import { CallError, shown } from './errors.ts';
import { collectModels } from './models.ts';
import { Terminal } from './terminal.ts';
import { Writer } from './writer.ts';

export { readFromDisk, writeToDisk } from './disk.ts';
export { CallError, shown };

interface PresetRequest {
  projectRoot: string;
  name: string;
  /** Each is `NAME=value`. */
  settings: string[];
  force: boolean;
  /** Whether questions are allowed, given a terminal. */
  mayAsk: boolean;
  read: ReadFile;
}

async function catalogOf(projectRoot: string): ReturnType<typeof loadCatalog> {
  if (statOf(projectRoot)?.isDirectory()) return loadCatalog(projectRoot);
  throw new CallError(`${shown(projectRoot)} is not a folder. Give the folder of a project.`);
}

async function confirm(changes: Change[], terminal: Terminal | undefined): Promise<void> {
  const files = changes.filter(({ kind }) => kind === 'overwrite').map(({ path }) => shown(path));
  if (files.length === 0) return;
  const [verb, them] = files.length > 1 ? ['exist', 'them'] : ['exists', 'it'];
  const problem = `${files.join(', ')} ${verb} already.`;
  if (/^y(es)?$/i.test((await terminal?.ask(`${problem} Overwrite ${them}? (y/n) [n]: `)) ?? '')) return;
  throw new ScaffoldError(`${problem} Nothing was written. To overwrite ${them}, add --force.`);
}

export async function listPresets(projectRoot: string): Promise<string> {
  return describeCatalog(await catalogOf(projectRoot));
}

/** Runs a preset, and gives what the caller is to write. */
export async function planPreset({
  projectRoot,
  name,
  settings,
  force,
  mayAsk,
  read,
}: PresetRequest): Promise<Change[]> {
  const preset = findPreset(await catalogOf(projectRoot), name);
  const terminal = mayAsk && process.stdin.isTTY && process.stdout.isTTY ? new Terminal() : undefined;
  const draft = new Draft(projectRoot, read);
  try {
    const models = await collectModels(preset, settings, terminal);
    // A script may read the terminal itself, and an open one would hide a script that never ends.
    terminal?.close();
    await applyPreset(new Writer(preset, models, draft));
    if (!force) await confirm(draft.changes, terminal);
    return draft.changes;
  } finally {
    terminal?.close();
  }
}
