// Hashes one thing that Nx's file index cannot see. Only content goes in, so every machine gets the same key.
import { join, resolve } from 'node:path';
import { DEFAULT_OUTPUT, attempt, digest, sortedEntries, statOf } from '../../compiler/base/index.ts';
import { describePackage, probeEntry, probeFile, probeGlob } from '../../compiler/cache/index.ts';
import { listSources } from '../../compiler/project/index.ts';
import { globScope } from './globs.ts';

/** Tools make these while they run, so a listing with them would never be the same twice. */
export const UNLISTED = ['.git', '.nx', '.locus', 'node_modules', DEFAULT_OUTPUT];

function listing(folder: string, deep: boolean): string[] {
  const entries = (attempt(() => sortedEntries(folder)) ?? []).filter(({ name }) => !UNLISTED.includes(name));
  return entries.flatMap((entry) =>
    entry.isDirectory()
      ? [`${entry.name}/`, ...(deep ? listing(join(folder, entry.name), deep) : []), '..']
      : `${entry.name}${entry.isSymbolicLink() ? '//link' : ''}`,
  );
}

/** Its kind, where its links lead as seen from `root`, and its content. */
export function fileFingerprint(path: string, root: string): string {
  const entry = probeEntry(resolve(root, path), root);
  return entry === 'absent' ? entry : `${entry} ${probeFile(resolve(root, path))}`;
}

export function globFingerprint(pattern: string, root: string): string {
  const { folder, deep } = globScope(pattern, root);
  return digest([probeGlob(pattern, root), probeEntry(folder, root), ...listing(folder, deep)].join('\n'));
}

export function packageFingerprint(folder: string): string {
  return statOf(folder) ? describePackage(folder, probeFile) : 'absent';
}

export function sourcesFingerprint(folder: string): string {
  const { files } = listSources(folder);
  return digest(files.map((file) => `${file} ${probeFile(join(folder, file))}`).join('\n'));
}
