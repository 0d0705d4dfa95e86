import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { mkdir, mkdtemp, open, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { describeCause, realPath, statOf } from '../compiler/base/index.ts';
import { counted } from '../compiler/job/index.ts';
import type { Transfer } from '../runtime/host/index.ts';
import type { AppFolders } from './app-folders.ts';
import { SetupError, isSetupError } from './errors.ts';
import { loadHost } from './host.ts';
import { findUploadFolders } from './upload-folders.ts';

// The files and pipes that dumps go to and come from. A pipe's dump is kept in a temporary file: the database then
// never waits for the other end, and nothing is done with a dump before it is known to be whole.

export interface Report {
  summary: string;
  warnings: string[];
}

function contentsOf({ tally: { rows, runs, files } }: Transfer): string {
  return `${counted(rows, 'row')}, ${counted(runs, 'workflow run')} and ${counted(files, 'uploaded file')}`;
}

async function explaining<Result>(problem: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw isSetupError(error) ? error : new SetupError(`${problem}: ${describeCause(error)}.`);
  }
}

async function withTemporaryFile<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
  const folder = await explaining(`A file cannot be made in ${tmpdir()}, which TMPDIR can change`, () =>
    mkdtemp(join(tmpdir(), 'locus-dump-')),
  );
  return work(join(folder, 'dump')).finally(() => rm(folder, { recursive: true, force: true }));
}

/** The file is replaced only by a whole one that is on the disk. */
async function replaceFile<Result>(file: string, write: (draft: string) => Promise<Result>): Promise<Result> {
  const path = statOf(file) ? realPath(file) : file;
  const draft = join(dirname(path), `.${basename(path).slice(0, 50)}.${randomUUID()}`);
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, '', { flag: 'wx', mode: 0o600 });
  try {
    const result = await write(draft);
    const handle = await open(draft, 'r+');
    await handle.sync().finally(() => handle.close());
    await rename(draft, path);
    return result;
  } finally {
    await rm(draft, { force: true });
  }
}

/** `target` is a path, or standard output. */
export async function dumpApp(folders: AppFolders, target: string | Writable, signal: AbortSignal): Promise<Report> {
  const { dumpData, dataRoot } = await loadHost();
  const { projectRoot } = folders;
  const shownAs = typeof target === 'string' ? target : 'standard output';
  const uploadFolders = findUploadFolders(folders, dataRoot(projectRoot));
  const write = (path: string): Promise<Transfer> =>
    dumpData(projectRoot, { file: { path, shownAs }, uploadFolders, signal });
  const stream = (destination: () => Writable): Promise<Transfer> =>
    withTemporaryFile(async (path) => {
      const written = await write(path);
      await pipeline(createReadStream(path), destination(), { signal });
      return written;
    });
  const transfer = await explaining(`The dump cannot be written to ${shownAs}`, () => {
    if (typeof target !== 'string') return stream(() => target);
    const existing = statOf(target);
    if (existing?.isDirectory() || /[/\\]$/.test(target))
      throw new SetupError(`${target} is a folder. Give the name of a file, such as ${join(target, 'app.dump')}.`);
    // A device or a named pipe is written to, never replaced.
    return existing && !existing.isFile() ? stream(() => createWriteStream(target)) : replaceFile(target, write);
  });
  return {
    summary: `Dumped ${contentsOf(transfer)} from ${transfer.database} to ${shownAs}.`,
    warnings: transfer.tally.warnings,
  };
}

/** `source` is a path, or standard input. */
export async function restoreApp(
  { projectRoot }: AppFolders,
  source: string | Readable,
  { replace, signal }: { replace: boolean; signal: AbortSignal },
): Promise<Report> {
  const { restoreData } = await loadHost();
  const shownAs = typeof source === 'string' ? source : 'Standard input';
  const read = (path: string): Promise<Transfer> =>
    restoreData(projectRoot, { file: { path, shownAs }, replace, signal });
  const transfer = await explaining(`${shownAs} cannot be read`, () => {
    if (typeof source === 'string' && statSync(source).isFile()) return read(source);
    return withTemporaryFile(async (path) => {
      await pipeline(typeof source === 'string' ? createReadStream(source) : source, createWriteStream(path), {
        signal,
      });
      return read(path);
    });
  });
  return { summary: `Restored ${contentsOf(transfer)} into ${transfer.database}.`, warnings: transfer.tally.warnings };
}
