import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { MANIFEST_FILE, attempt, digest } from '../base/index.ts';
import { isCopy, type OutputContent } from './content.ts';
import { withLock } from './lock.ts';
import { printManifest } from './manifest.ts';
import { LOCK_FILE, STAGING_PREFIX, foldersOf } from './paths.ts';
import { planWrite, type Plan } from './plan.ts';
import { hasContent, settle, type OutputRecord } from './stamps.ts';
import { OutputTransaction } from './transaction.ts';

export interface Written {
  /** With an obstacle, nothing was done. */
  plan: Plan;
  records: OutputRecord[];
}

/** Enough to keep Node's pool of threads busy. */
const COPIES_AT_ONCE = 16;

/** Copies the new files side by side, and gives their stamps. All copying has ended before it throws. */
async function copyNew(transaction: OutputTransaction, changed: Plan['changed']): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  const queue = changed.values();
  async function work(): Promise<void> {
    for (const { path, content, replaces } of queue)
      if (!replaces && isCopy(content)) stamps.set(path, await transaction.addCopy(path, content));
  }
  for (const result of await Promise.allSettled(Array.from({ length: COPIES_AT_ONCE }, work)))
    if (result.status === 'rejected') throw result.reason;
  return stamps;
}

export function removeStale(transaction: OutputTransaction, stale: string[]): void {
  for (const path of stale) transaction.remove(path);
  const folders = [...new Set(stale.flatMap(foldersOf))].sort((a, b) => b.length - a.length);
  // A folder stays if it still holds something, or if its parent is read-only.
  for (const folder of folders)
    attempt(() => readdirSync(join(transaction.outDir, folder)).length === 0 && transaction.remove(folder));
}

/** Removes what killed builds have staged. One that is still at it finds the folder filled, and starts over. */
function removeStaged(outDir: string): void {
  for (const name of readdirSync(outDir))
    if (name.startsWith(STAGING_PREFIX)) attempt(() => rmSync(join(outDir, name), { recursive: true, force: true }));
}

export function writeManifest(transaction: OutputTransaction, manifest: string | Buffer): void {
  transaction.replace(MANIFEST_FILE, transaction.draft(MANIFEST_FILE, manifest));
}

/**
 * The order keeps the manifest true whenever the process dies: stale files go while it still lists them,
 * and new ones come once it does. `manifest` is undefined if the one that is there is right.
 */
export async function carryOut(
  transaction: OutputTransaction,
  { stale, displaced, changed, kept, hashes }: Plan,
  manifest: string | Buffer | undefined,
): Promise<OutputRecord[]> {
  removeStaged(transaction.outDir);
  // With these written first, a full disk is mostly met before anything that a reader sees has changed.
  const drafts = new Map<string, string>();
  for (const { path, content, replaces } of changed) if (replaces) drafts.set(path, transaction.draft(path, content));
  removeStale(transaction, stale);
  for (const folder of displaced) transaction.remove(folder);
  if (manifest !== undefined) writeManifest(transaction, manifest);
  for (const folder of new Set(changed.flatMap(({ path }) => foldersOf(path)))) transaction.ensureFolder(folder);
  const stamps = await copyNew(transaction, changed);
  for (const { path, content, replaces } of changed)
    if (!replaces && !isCopy(content)) stamps.set(path, transaction.add(path, content));
  for (const [path, draft] of drafts) stamps.set(path, transaction.replace(path, draft));
  const written = changed.map(({ path }): OutputRecord => [path, hashes.get(path) ?? '', stamps.get(path) ?? '']);
  return kept.concat(settle(written));
}

export function withOutputLock<Result>(outDir: string, work: () => Promise<Result>): Promise<Result> {
  mkdirSync(outDir, { recursive: true });
  return withLock(join(outDir, LOCK_FILE), work);
}

/** Makes the folder hold the outputs. */
export function writeOutputs(
  outDir: string,
  outputs: ReadonlyMap<string, OutputContent>,
  previous: OutputRecord[],
  isConfirmed?: (index: number) => boolean,
): Promise<Written> {
  return withOutputLock(outDir, async () => {
    const plan = planWrite(outDir, outputs, previous, isConfirmed);
    if (plan.obstacles.length > 0) return { plan, records: [] };
    const manifest = plan.patchedManifest ?? printManifest(plan.hashes);
    const hash = digest(manifest);
    const newManifest = hasContent(join(outDir, MANIFEST_FILE), hash) ? undefined : manifest;
    const records = await OutputTransaction.run(outDir, (transaction) => carryOut(transaction, plan, newManifest));
    records.push([MANIFEST_FILE, hash, '']);
    return { plan, records };
  });
}
