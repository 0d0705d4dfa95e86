import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, describeCause } from '../../compiler/base/index.ts';

function overwrite(path: string, bytes: Buffer): void {
  fs.writeFileSync(path, bytes, { flag: 'r+', flush: true });
  fs.truncateSync(path, bytes.length);
}

/** Whether a new file could pass for the old one: with its owner and mode, and no other name left behind. */
function canStandIn(path: string, { nlink, uid, gid, mode }: fs.Stats): boolean {
  const copyAttributes = (): true => {
    fs.chownSync(path, uid, gid);
    fs.chmodSync(path, mode);
    return true;
  };
  return nlink === 1 && attempt(copyAttributes) === true;
}

/** The new content is whole on the disk before the old is touched, so a failed write loses nothing. */
export function replaceFile(link: string, before: Buffer, after: Buffer): void {
  const path = fs.realpathSync.native(link);
  // Renaming would get past a read-only file.
  fs.accessSync(path, fs.constants.W_OK);
  const draft = join(dirname(path), `.locus-${randomUUID()}`);
  let isOnlyCopy = false;
  try {
    fs.writeFileSync(draft, after, { flag: 'wx', mode: 0o600, flush: true });
    if (canStandIn(draft, fs.statSync(path))) return fs.renameSync(draft, path);
    try {
      overwrite(path, after);
    } catch (error) {
      attempt(() => overwrite(path, before));
      isOnlyCopy = attempt(() => fs.readFileSync(path).equals(before)) !== true;
      throw isOnlyCopy ? new Error(`${describeCause(error)}, and its text is now in ${draft}`) : error;
    }
  } finally {
    if (!isOnlyCopy) fs.rmSync(draft, { force: true });
  }
}
