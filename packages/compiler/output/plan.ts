import { lstatSync, readFileSync, readdirSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { attempt, errorCode } from '../files.ts';
import { NOTICE } from '../generators/layout.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import { readManifest } from './manifest.ts';
import { hashOf, type Content } from './content.ts';
import { foldersOf } from './paths.ts';
import { OutputsChanged, confirm, hasContent, isIntact, stampOf, type OutputRecord } from './stamps.ts';

export interface Obstacle {
  path: string;
  problem: string;
}

/** What writing would do. Nothing is touched until all of it is known to be safe. */
export interface Plan {
  hashes: Map<string, string>;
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

export function planWrite(outDir: string, outputs: ReadonlyMap<string, Content>, previous: OutputRecord[]): Plan {
  const listed = readManifest(outDir);
  const records = new Map(previous.filter(([path]) => path !== MANIFEST_FILE).map((record) => [record[0], record]));
  const ours = new Set(listed ?? records.keys());
  // The manifest may have been edited, or put back to an older one.
  for (const [path, record] of records) if (!ours.has(path) && isIntact(join(outDir, path), record)) ours.add(path);
  const lostManifest = !listed && attempt(() => readFileSync(join(outDir, 'prelude.ts'), 'utf8').includes(NOTICE));
  const gone = [...ours].filter((path) => !outputs.has(path));
  return planChanges(outDir, outputs, gone, { ours, records, lostManifest: lostManifest === true });
}

/** For a build that has made only some outputs. `kept` are the others, as `previous` has them. */
export function planAround(
  outDir: string,
  outputs: ReadonlyMap<string, Content>,
  previous: OutputRecord[],
  kept: ReadonlySet<string>,
): Plan {
  const confirmed: OutputRecord[] = [];
  const records = new Map<string, OutputRecord>();
  for (const record of previous) {
    const path = record[0];
    if (path !== MANIFEST_FILE && (!kept.has(path) || outputs.has(path))) records.set(path, record);
    else {
      const now = confirm(`${outDir}/${path}`, record);
      if (!now) throw new OutputsChanged();
      if (path !== MANIFEST_FILE) confirmed.push(now);
    }
  }
  const gone = [...records.keys()].filter((path) => !outputs.has(path));
  const plan = planChanges(outDir, outputs, gone, { ours: records, records, lostManifest: false });
  for (const record of confirmed) plan.hashes.set(record[0], record[1]);
  return { ...plan, kept: confirmed.concat(plan.kept) };
}

/** Looks only at these outputs, and at those that are gone. */
export function planChanges(
  outDir: string,
  outputs: ReadonlyMap<string, Content>,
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
  const firstGap = (path: string): string | undefined => foldersOf(path).find((folder) => kindOf(folder) !== 'folder');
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
    const stats = gap || leaving.has(path.toLowerCase()) ? undefined : entryAt(file);
    const [, recordedHash, recordedStamp] = records.get(path) ?? [];
    if (gap && kindOf(gap) === 'blocked')
      plan.obstacles.push({ path, problem: `'${gap}' in the output folder is a link or a file, not a folder` });
    else if (!stats || (stats.isDirectory() && holdsOnlyOurs(path))) {
      if (stats) plan.displaced.push(path);
      plan.changed.push({ path, content, replaces: false });
    } else if (
      stats.isFile() &&
      (stampOf(stats) === recordedStamp || (trustsRecords && recordedHash)
        ? recordedHash === hash
        : hasContent(file, hash))
    )
      plan.kept.push([path, hash, stampOf(stats)]);
    else if (!stats.isDirectory() && (ours.has(path) || (lostManifest && stats.isFile())))
      plan.changed.push({ path, content, replaces: true });
    else plan.obstacles.push({ path, problem: 'something that no build wrote is there already' });
  }
  return plan;
}
