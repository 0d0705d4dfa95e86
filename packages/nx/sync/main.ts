// The program behind `locus inputs` and the sync generator. It starts in the workspace's root. Plugin code runs in it,
// which must not happen in Nx's daemon.
import { once } from 'node:events';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { PROJECT_FILE, realPath } from '../../compiler/base/index.ts';
import { counted } from '../../compiler/job/index.ts';
import { metadataOf } from '../graph/metadata.ts';
import { isEmpty, storeRecord } from '../inputs/record.ts';
import { changesFor } from './changes.ts';
import { survey, type Workspace } from './survey.ts';

async function answerGenerator(): Promise<number> {
  const [workspace] = (await once(process, 'message')) as [Workspace];
  const surveyed = await survey(workspace);
  await new Promise((sent) => process.send?.(surveyed, undefined, undefined, sent));
  return 0;
}

async function readWorkspace(root: string): Promise<Workspace> {
  const { createProjectGraphAsync, readJsonFile } = await import('@nx/devkit');
  // Nx then prints what is wrong with the workspace, without a stack, and ends the process.
  const projectGraph = await createProjectGraphAsync({ exitOnError: true, resetDaemonClient: true });
  return { root, projectGraph, nxJsonConfiguration: readJsonFile(resolve(root, 'nx.json')) };
}

function fail(message: string): number {
  process.stderr.write(`${message}\n`);
  return 1;
}

async function runCommand(): Promise<number> {
  const { check, only } = parseArgs({ options: { check: { type: 'boolean' }, only: { type: 'string' } } }).values;
  const root = realPath(process.cwd());
  const workspace = await readWorkspace(root);
  const roots = Object.values(workspace.projectGraph.nodes).flatMap(({ data }) => (metadataOf(data) ? data.root : []));
  if (roots.length === 0)
    return fail("Nx knows of no Locus project here. To add the plugin, run 'nx g @locus/nx:init'.");
  if (only !== undefined && !roots.includes(only))
    return fail(`${only} is no Locus project of this workspace. Give --src a folder with a ${PROJECT_FILE}.`);

  const surveyed = await survey(workspace, only);
  const { changes, failures } = changesFor(surveyed, root);
  for (const { root: project, path, needed, summary } of changes) {
    const failure = check ? undefined : storeRecord(needed, resolve(root, project));
    if (check) process.stderr.write(`${path} is out of date: ${summary}.\n`);
    else if (failure === undefined)
      process.stdout.write(`${isEmpty(needed) ? 'Removed' : 'Wrote'} ${path}: ${summary}.\n`);
    else failures.push(`${path} cannot be written: ${failure}.\n`);
  }
  process.stderr.write(failures.join(''));
  if (check && changes.length > 0) return fail("Run 'locus inputs', and commit the result.");
  if (changes.length === 0 && failures.length === 0)
    process.stdout.write(`The records are up to date, for ${counted(surveyed.length, 'project')} with plugins.\n`);
  return failures.length > 0 ? 1 : 0;
}

// The `nx` command sets this, and tasks get their .env files by it.
process.env['NX_LOAD_DOT_ENV_FILES'] ??= 'true';
// Nx keeps its plugins' processes and the daemon's socket open.
void (process.send ? answerGenerator() : runCommand()).then((status) =>
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status))),
);
