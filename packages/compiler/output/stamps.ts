import { lstatSync, type Stats } from 'node:fs';
import { attempt } from '../base/index.ts';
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

export function hasStamp(path: string, stamp: string): boolean {
  const stats = linkStat(path);
  return stats?.isFile() === true && stampOf(stats) === stamp;
}

/** Whether the file still has the content of its record. */
export function isIntact(path: string, record: OutputRecord): boolean {
  const stats = linkStat(path);
  return stats?.isFile() === true && (stampOf(stats) === record[2] || hasContent(path, record[1]));
}

/** An edit within the same tick of the file system's clock would keep a stamp, so the newest files get none. */
export function settle(written: OutputRecord[]): OutputRecord[] {
  const times = written.map(([, , stamp]) => parseFloat(stamp.slice(stamp.indexOf(' '))));
  const newest = times.reduce((latest, time) => Math.max(latest, time), 0);
  return written.map((record, index) => (times[index] === newest ? [record[0], record[1], ''] : record));
}
