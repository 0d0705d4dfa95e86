import { fchmodSync, fstatSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../../compiler/base/index.ts';
import { runBuild } from '../../compiler/job/index.ts';
import { checkIsApp, type AppFolders } from '../../runner/app-folders.ts';
import type { Report } from '../../runner/backups.ts';
import { stopOnSignal } from '../../runner/signals.ts';
import { UsageError, type Call, type Command } from '../command.ts';
import { SRC_FLAG, appFolders, requestFor } from '../project.ts';

const STANDARD_STREAM = '-';

/** Neither a terminal nor `/dev/null`, which is what a scheduled job may have. */
function isRedirected(descriptor: number): boolean {
  return attempt(() => fstatSync(descriptor))?.isCharacterDevice() === false;
}

/** A file that the shell has made for the output is usually readable by everyone. */
function makePrivate(descriptor: number): void {
  attempt(() => fstatSync(descriptor).isFile() && fchmodSync(descriptor, 0o600));
}

async function findApp(call: Call): Promise<AppFolders> {
  const folders = appFolders(call);
  checkIsApp(folders.projectRoot);
  (await import('../../runner/env-files.ts')).loadEnvFiles(folders.projectRoot);
  return folders;
}

/** The build only tells where libraries and plugins keep uploads, so a dump goes on without it. Gives a warning then. */
async function tryToBuild(call: Call): Promise<string[]> {
  const request = { ...requestFor(call, 'write'), isolate: true, onOutput: () => undefined };
  const report = await runBuild(request).catch(() => undefined);
  if (report?.ok) return [];
  return [
    "The app does not build, and 'locus build' shows why. Uploads that a library or a plugin has declared since the last good build are dumped only if they are below uploads/.",
  ];
}

function datedName({ projectRoot }: AppFolders): string {
  return `${basename(projectRoot)}-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.dump`;
}

function print({ summary, warnings }: Report, stream: NodeJS.WriteStream): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  stream.write(`${summary}\n`);
}

export const dbDump: Command = {
  name: 'db dump',
  args: ['[FILE]'],
  summary: 'Back up the database and the uploads. Without FILE, it writes to a pipe, or to a file named by the time.',
  flags: SRC_FLAG,
  async run(call) {
    const folders = await findApp(call);
    const [file = isRedirected(process.stdout.fd) ? STANDARD_STREAM : datedName(folders)] = call.args;
    const isPiped = file === STANDARD_STREAM || file === '/dev/stdout';
    if (isPiped && process.stdout.isTTY) throw new UsageError('A dump is not text. Give a FILE, or use a pipe.');
    if (isPiped) makePrivate(process.stdout.fd);
    const buildWarnings = await tryToBuild(call);
    const { dumpApp } = await import('../../runner/backups.ts');
    const { summary, warnings } = await dumpApp(folders, isPiped ? process.stdout : file, stopOnSignal());
    print({ summary, warnings: [...buildWarnings, ...warnings] }, isPiped ? process.stderr : process.stdout);
    return 0;
  },
};

export const dbRestore: Command = {
  name: 'db restore',
  args: ['[FILE]'],
  summary: 'Fill the database and the uploads from a dump. Without FILE, it reads from a pipe.',
  flags: { ...SRC_FLAG, replace: { help: 'Delete the data that the database has' } },
  async run(call) {
    const [file = STANDARD_STREAM] = call.args;
    const isPiped = file === STANDARD_STREAM;
    if (isPiped && !isRedirected(0)) throw new UsageError("FILE is missing. Give a file that 'locus db dump' wrote.");
    const folders = await findApp(call);
    const { restoreApp } = await import('../../runner/backups.ts');
    const options = { replace: call.flags.has('replace'), signal: stopOnSignal() };
    print(await restoreApp(folders, isPiped ? process.stdin : file, options), process.stdout);
    return 0;
  },
};
