import { lstatSync, readFileSync, readdirSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { MANIFEST_FILE, NOTICE, attempt, digest, errorCode, statOf } from '../base/index.ts';
import { hashOf, printed, type Content, type OutputContent } from './content.ts';
import { MAX_PATCHES, patchManifest, readManifest } from './manifest.ts';
import { foldersOf } from './paths.ts';
import { hasContent, isIntact, stampOf, type OutputRecord } from './stamps.ts';

export interface Obstacle {
  path: string;
  problem: string;
}

/** What writing would do. Nothing is touched until all of it is known to be safe. */
export interface Plan {
  /** Of all outputs, or only of those that were looked at if there is a `patchedManifest`. */
  hashes: Map<string, string>;
  /** The new manifest, where it could be made from the old one. */
  patchedManifest?: Buffer;
  /** Files that are already right. */
  kept: OutputRecord[];
  changed: { path: string; content: Content; replaces: boolean }[];
  stale: string[];
  /** Folders that stand where a file has to go, and hold nothing but stale files. */
  displaced: string[];
  obstacles: Obstacle[];
}

/** What earlier builds have left in the folder. */
interface Earlier {
  ours: { has(path: string): boolean };
  records: ReadonlyMap<string, OutputRecord>;
  /** Whether the folder is plainly an output, although nothing lists its files. */
  lostManifest: boolean;
  /** Takes a file for what its record says, which saves reading it. A watcher looks at the files afterwards. */
  trustsRecords?: boolean;
}

/** Throws for a folder that may not be searched. Taking its files for absent would leave stale ones behind for good. */
function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === 'EACCES') throw error;
    return undefined;
  }
}

/** The manifest, if it is the one that was written with these records, and so lists the same files. */
function manifestOf(outDir: string, previous: OutputRecord[]): Buffer | undefined {
  const hash = previous.findLast(([path]) => path === MANIFEST_FILE)?.[1];
  const path = join(outDir, MANIFEST_FILE);
  const bytes = hash !== undefined && statOf(path)?.isFile() ? attempt(() => readFileSync(path)) : undefined;
  return bytes && digest(bytes) === hash ? bytes : undefined;
}

/** Takes the outputs that `isConfirmed` vouches for, by their position in `previous`, without another look. */
function planWithManifest(
  outDir: string,
  outputs: ReadonlyMap<string, OutputContent>,
  previous: OutputRecord[],
  isConfirmed: (index: number) => boolean,
  manifest: Buffer,
): Plan {
  const confirmed: OutputRecord[] = [];
  const records = new Map<string, OutputRecord>();
  const rest = new Map(outputs);
  for (let index = previous.length - 1; index >= 0; index--) {
    const record = previous[index] as OutputRecord;
    const path = record[0];
    const content = outputs.get(path);
    if (content !== undefined && hashOf(content) === record[1] && isConfirmed(index)) {
      confirmed.push(record);
      rest.delete(path);
    } else if (path !== MANIFEST_FILE) records.set(path, record);
  }
  const gone = [...records.keys()].filter((path) => !outputs.has(path)).reverse();
  const plan = planChanges(outDir, rest, gone, { ours: records, records, lostManifest: false });
  const kept = confirmed.reverse().concat(plan.kept);
  const changes = [...plan.hashes].filter(([path, hash]) => records.get(path)?.[1] !== hash);
  if (gone.length === 0 && changes.length <= MAX_PATCHES && changes.every(([path]) => records.has(path))) {
    patchManifest(manifest, changes);
    return { ...plan, kept, patchedManifest: manifest };
  }
  for (const record of confirmed) plan.hashes.set(record[0], record[1]);
  return { ...plan, kept };
}

export function planWrite(
  outDir: string,
  outputs: ReadonlyMap<string, OutputContent>,
  previous: OutputRecord[],
  isConfirmed: (index: number) => boolean = () => false,
): Plan {
  const manifest = manifestOf(outDir, previous);
  if (manifest) return planWithManifest(outDir, outputs, previous, isConfirmed, manifest);
  const records = new Map(previous.filter(([path]) => path !== MANIFEST_FILE).map((record) => [record[0], record]));
  const listed = readManifest(outDir);
  const ours = new Set(listed ?? records.keys());
  // The manifest may have been edited, or put back to an older one.
  for (const [path, record] of records) if (!ours.has(path) && isIntact(join(outDir, path), record)) ours.add(path);
  const lostManifest = !listed && attempt(() => readFileSync(join(outDir, 'prelude.ts'), 'utf8').includes(NOTICE));
  const gone = [...ours].filter((path) => !outputs.has(path));
  return planChanges(outDir, outputs, gone, { ours, records, lostManifest: lostManifest === true });
}

/** Looks only at these outputs, and at those that are gone. */
export function planChanges(
  outDir: string,
  outputs: ReadonlyMap<string, OutputContent>,
  gone: string[],
  { ours, records, lostManifest, trustsRecords }: Earlier,
): Plan {
  const kinds = new Map<string, 'folder' | 'absent' | 'blocked'>();
  const kindOf = (folder: string): 'folder' | 'absent' | 'blocked' => {
    let kind = kinds.get(folder);
    if (!kind) {
      const stats = entryAt(join(outDir, folder));
      kinds.set(folder, (kind = stats?.isDirectory() ? 'folder' : !stats || ours.has(folder) ? 'absent' : 'blocked'));
    }
    return kind;
  };
  const gaps = new Map<string, string | undefined>();
  /** The outermost folder of the path that is not there as a folder. */
  const firstGap = (path: string): string | undefined => {
    const parent = path.slice(0, path.lastIndexOf('/') + 1);
    if (!gaps.has(parent))
      gaps.set(
        parent,
        foldersOf(parent).find((folder) => kindOf(folder) !== 'folder'),
      );
    return gaps.get(parent);
  };
  const holdsOnlyOurs = (folder: string): boolean =>
    readdirSync(join(outDir, folder), { withFileTypes: true }).every((entry) =>
      entry.isDirectory() ? holdsOnlyOurs(`${folder}/${entry.name}`) : ours.has(`${folder}/${entry.name}`),
    );

  const stale = gone.filter((path) => !firstGap(path) && entryAt(join(outDir, path))?.isDirectory() === false);
  const plan: Plan = { hashes: new Map(), kept: [], changed: [], stale, displaced: [], obstacles: [] };
  // Where case is ignored, a file that is renamed only by case is found under its new name too.
  const leaving = new Set(stale.map((path) => path.toLowerCase()));
  for (const [path, content] of outputs) {
    const hash = hashOf(content);
    plan.hashes.set(path, hash);
    const gap = firstGap(path);
    const file = `${outDir}/${path}`;
    const stats = gap || (leaving.size > 0 && leaving.has(path.toLowerCase())) ? undefined : entryAt(file);
    const record = records.get(path);
    const stamp = stats ? stampOf(stats) : '';
    if (gap && kindOf(gap) === 'blocked')
      plan.obstacles.push({ path, problem: `'${gap}' in the output folder is a link or a file, not a folder` });
    else if (!stats || (stats.isDirectory() && holdsOnlyOurs(path))) {
      if (stats) plan.displaced.push(path);
      plan.changed.push({ path, content: printed(content), replaces: false });
    } else if (
      stats.isFile() &&
      (record && (stamp === record[2] || trustsRecords) ? record[1] === hash : hasContent(file, hash))
    )
      plan.kept.push([path, hash, stamp]);
    else if (!stats.isDirectory() && (ours.has(path) || (lostManifest && stats.isFile())))
      plan.changed.push({ path, content: printed(content), replaces: true });
    else plan.obstacles.push({ path, problem: 'something that no build wrote is there already' });
  }
  return plan;
}
