import {
  chmodSync,
  closeSync,
  constants,
  copyFile,
  copyFileSync,
  statSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  rmdirSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { attempt, digest } from '../files.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import { isCopy, type Content, type FileCopy } from './content.ts';
import { withLock } from './lock.ts';
import { printManifest } from './manifest.ts';
import { LOCK_FILE, TEMPORARY_FILE, foldersOf } from './paths.ts';
import { planWrite, type Plan } from './plan.ts';
import { hasContent, stampOf, type OutputRecord } from './stamps.ts';

const COPY_FLAGS = constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE;
/** Enough to keep Node's pool of threads busy. */
const COPIES_AT_ONCE = 16;
const copyAside = promisify(copyFile);

/** Gives the stamp of a finished copy, unless its source has changed since it was hashed. */
function checkCopy(file: string, { from, stamp }: FileCopy): string {
  const source = statSync(from);
  if (stampOf(source) !== stamp) {
    rmSync(file);
    throw Object.assign(new Error(`${from} changed while it was being copied`), { syscall: 'copyfile' });
  }
  // A copy gets the rights of its source, which are no input.
  if ((source.mode & 0o777) !== 0o644) chmodSync(file, 0o644);
  return stampOf(lstatSync(file));
}

/** Copies the new files side by side, and gives their stamps. All copying has ended before it throws. */
async function copyNew(outDir: string, changed: Plan['changed']): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  const queue = changed.values();
  async function work(): Promise<void> {
    for (const { path, content, replaces } of queue) {
      if (replaces || !isCopy(content)) continue;
      await copyAside(content.from, `${outDir}/${path}`, COPY_FLAGS);
      stamps.set(path, checkCopy(`${outDir}/${path}`, content));
    }
  }
  for (const result of await Promise.allSettled(Array.from({ length: COPIES_AT_ONCE }, work)))
    if (result.status === 'rejected') throw result.reason;
  return stamps;
}

function create(file: string, content: Content): string {
  if (isCopy(content)) {
    copyFileSync(content.from, file, COPY_FLAGS);
    return checkCopy(file, content);
  }
  const descriptor = openSync(file, 'wx');
  try {
    writeFileSync(descriptor, content);
    return stampOf(fstatSync(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** A reader sees the old file or the new one, and a link in its place is replaced, not followed. */
function replace(outDir: string, file: string, content: Content): string {
  const temporary = join(outDir, TEMPORARY_FILE);
  try {
    create(temporary, content);
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
  return stampOf(lstatSync(file));
}

function removeStale(outDir: string, stale: string[]): void {
  for (const path of stale) rmSync(join(outDir, path), { force: true });
  const folders = [...new Set(stale.flatMap(foldersOf))].sort((a, b) => b.length - a.length);
  // One that still holds something stays.
  for (const folder of folders) attempt(() => rmdirSync(join(outDir, folder)));
}

/**
 * The order keeps the manifest true whenever the process dies: stale files go while it still lists them,
 * and new ones come once it does. `manifest` is undefined if the one that is there is right.
 */
export async function carryOut(
  outDir: string,
  { stale, changed, kept, hashes }: Plan,
  manifest: string | Buffer | undefined,
): Promise<OutputRecord[]> {
  rmSync(join(outDir, TEMPORARY_FILE), { force: true });
  removeStale(outDir, stale);
  if (manifest !== undefined) replace(outDir, join(outDir, MANIFEST_FILE), manifest);
  for (const folder of new Set(changed.flatMap(({ path }) => foldersOf(path))))
    mkdirSync(join(outDir, folder), { recursive: true });
  const copied = await copyNew(outDir, changed);
  const written = changed.map(({ path, content, replaces }): OutputRecord => {
    const file = `${outDir}/${path}`;
    return [
      path,
      hashes.get(path) ?? '',
      copied.get(path) ?? (replaces ? replace(outDir, file, content) : create(file, content)),
    ];
  });
  // An edit within the same tick of the file system's clock would keep a stamp, so the newest files get none.
  const newest = written.reduce((latest, [, , stamp]) => Math.max(latest, Number(stamp.split(' ')[1])), 0);
  const settled = written.map(([path, hash, stamp]): OutputRecord => [
    path,
    hash,
    stamp.includes(` ${newest} `) ? '' : stamp,
  ]);
  return [...kept, ...settled];
}

export function withOutputLock<Result>(outDir: string, work: () => Promise<Result>): Promise<Result> {
  mkdirSync(outDir, { recursive: true });
  return withLock(join(outDir, LOCK_FILE), work);
}

/** Makes the folder hold the outputs, unless the plan has obstacles. */
export async function writeOutputs(
  outDir: string,
  outputs: ReadonlyMap<string, Content>,
  previous: OutputRecord[],
): Promise<{ plan: Plan; records: OutputRecord[] }> {
  return withOutputLock(outDir, async () => {
    const plan = planWrite(outDir, outputs, previous);
    if (plan.obstacles.length > 0) return { plan, records: [] };
    const manifest = printManifest(plan.hashes);
    const hash = digest(manifest);
    const records = await carryOut(outDir, plan, hasContent(join(outDir, MANIFEST_FILE), hash) ? undefined : manifest);
    return { plan, records: [...records, [MANIFEST_FILE, hash, '']] };
  });
}
