import { lstatSync, type Stats } from 'node:fs';
import { attempt } from '../files.ts';
import { scanFile } from './content.ts';

/** An output's path, the hash of its content, and its stamp when it had that content. */
export type OutputRecord = [path: string, hash: string, stamp: string];

/** No program can set a ctime, so an edit that keeps the size and the mtime still changes this. */
export function stampOf({ size, ctimeMs, ino }: Stats): string {
  return `${size} ${ctimeMs} ${ino}`;
}

export function linkStat(path: string): Stats | undefined {
  return attempt(() => lstatSync(path, { throwIfNoEntry: false }));
}

export function hasContent(path: string, hash: string): boolean {
  return attempt(() => scanFile(path).hash) === hash;
}

export function isIntact(path: string, [, hash, stamp]: OutputRecord): boolean {
  const stats = linkStat(path);
  return stats !== undefined && stats.isFile() && (stampOf(stats) === stamp || hasContent(path, hash));
}
