// A cache hit replaces a task's output folder whole. That is safe only for a real folder with nothing but output in it.
import { lstatSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { MANIFEST_FILE, attempt, sortedEntries } from '../../compiler/base/index.ts';
import { CacheStore } from '../../compiler/cache/index.ts';
import { LOCK_FILE, SCRATCH_FOLDER, STAGING_PREFIX, readManifest } from '../../compiler/output/index.ts';

export type OutputHazard = { kind: 'link' } | { kind: 'braces' } | { kind: 'files'; files: string[] };

/** The compiler's own, and those that nobody would miss. */
const DISPENSABLE = [MANIFEST_FILE, LOCK_FILE, SCRATCH_FOLDER, '.gitkeep', '.DS_Store', 'Thumbs.db'];
/** In the project's cache: the files that plugin code has put in the output folder by itself. */
const DIRECT_OUTPUTS = 'direct-outputs';

interface Looking {
  /** Files that have changed since then are taken for the build's own, also by later calls. */
  builtSince?: number;
  /** Hears of each folder before it is read. */
  onFolder?: (path: string) => void;
}

function unlistedFiles(outDir: string, onFolder: Looking['onFolder']): string[] {
  let listed: Set<string> | undefined;
  const entriesOf = (folder: string): Dirent[] => {
    onFolder?.(folder);
    return attempt(() => sortedEntries(folder)) ?? [];
  };
  const walk = (prefix: string): string[] =>
    entriesOf(`${outDir}/${prefix}`.slice(0, -1)).flatMap((entry) => {
      if (DISPENSABLE.includes(entry.name) || entry.name.startsWith(STAGING_PREFIX)) return [];
      const path = prefix + entry.name;
      if (entry.isDirectory()) return entry.name === 'node_modules' ? path : walk(`${path}/`);
      return (listed ??= new Set(readManifest(outDir))).has(path) ? [] : path;
    });
  return walk('');
}

function foreignFiles(outDir: string, projectRoot: string, { builtSince, onFolder }: Looking): string[] {
  const unlisted = unlistedFiles(outDir, onFolder);
  if (unlisted.length === 0) return [];
  const store = new CacheStore(projectRoot);
  const changedAt = (path: string): number => attempt(() => lstatSync(path).ctimeMs) ?? 0;
  const known = new Set(store.read(DIRECT_OUTPUTS)?.toString().split('\0'));
  const isNew = (path: string): boolean =>
    builtSince !== undefined && !known.has(path) && changedAt(join(outDir, path)) >= builtSince;
  const added = unlisted.filter(isNew);
  for (const path of added) known.add(path);
  if (added.length > 0) store.write(DIRECT_OUTPUTS, [Buffer.from([...known].join('\0'))]);
  return unlisted.filter((path) => !known.has(path));
}

/** `written` is the folder as the target has it, from the workspace's root. */
export function findOutputHazard(
  written: string,
  outDir: string,
  projectRoot: string,
  looking: Looking,
): OutputHazard | undefined {
  // Nx takes braces for a placeholder or a choice, and has no way to escape them.
  if (/[{}]/.test(written)) return { kind: 'braces' };
  const stats = attempt(() => lstatSync(outDir, { throwIfNoEntry: false }));
  if (stats?.isSymbolicLink()) return { kind: 'link' };
  const files = stats ? foreignFiles(outDir, projectRoot, looking) : [];
  return files.length > 0 ? { kind: 'files', files } : undefined;
}
