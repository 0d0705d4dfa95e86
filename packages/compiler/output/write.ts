import { mkdirSync, readdirSync, rmSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, digest } from '../files.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import { isCopy, type Content } from './content.ts';
import { copyAside, create, replace } from './create.ts';
import { withLock } from './lock.ts';
import { printManifest } from './manifest.ts';
import { LOCK_FILE, STAGING_PREFIX, TEMPORARY_FILE, foldersOf } from './paths.ts';
import { planAround, planWrite, type Plan } from './plan.ts';
import { hasContent, settle, type OutputRecord } from './stamps.ts';

export interface Written {
  /** With an obstacle, nothing was done. */
  plan: Plan;
  records: OutputRecord[];
}

/** Enough to keep Node's pool of threads busy. */
const COPIES_AT_ONCE = 16;

/** Copies the new files side by side, and gives their stamps. All copying has ended before it throws. */
async function copyNew(outDir: string, changed: Plan['changed']): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  const queue = changed.values();
  async function work(): Promise<void> {
    for (const { path, content, replaces } of queue)
      if (!replaces && isCopy(content)) stamps.set(path, await copyAside(`${outDir}/${path}`, content));
  }
  for (const result of await Promise.allSettled(Array.from({ length: COPIES_AT_ONCE }, work)))
    if (result.status === 'rejected') throw result.reason;
  return stamps;
}

export function removeStale(outDir: string, stale: string[]): void {
  for (const path of stale) rmSync(join(outDir, path), { force: true });
  const folders = [...new Set(stale.flatMap(foldersOf))].sort((a, b) => b.length - a.length);
  // One that still holds something stays.
  for (const folder of folders) attempt(() => rmdirSync(join(outDir, folder)));
}

/** Removes what killed builds have staged. One that is still at it finds the folder filled, and starts over. */
function removeStaged(outDir: string): void {
  for (const name of readdirSync(outDir))
    if (name.startsWith(STAGING_PREFIX)) attempt(() => rmSync(join(outDir, name), { recursive: true, force: true }));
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
  removeStaged(outDir);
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
  return kept.concat(settle(written));
}

export function withOutputLock<Result>(outDir: string, work: () => Promise<Result>): Promise<Result> {
  mkdirSync(outDir, { recursive: true });
  return withLock(join(outDir, LOCK_FILE), work);
}

/** Makes the folder hold the outputs, and those of `previous` that are `kept`. */
export function writeOutputs(
  outDir: string,
  outputs: ReadonlyMap<string, Content>,
  previous: OutputRecord[],
  kept?: ReadonlySet<string>,
): Promise<Written> {
  return withOutputLock(outDir, async () => {
    const plan = kept ? planAround(outDir, outputs, previous, kept) : planWrite(outDir, outputs, previous);
    if (plan.obstacles.length > 0) return { plan, records: [] };
    const manifest = printManifest(plan.hashes);
    const hash = digest(manifest);
    const records = await carryOut(outDir, plan, hasContent(join(outDir, MANIFEST_FILE), hash) ? undefined : manifest);
    records.push([MANIFEST_FILE, hash, '']);
    return { plan, records };
  });
}
