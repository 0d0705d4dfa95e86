import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, rmdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, describeCause, statOf } from '../../compiler/base/index.ts';
import { ancestors } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../names.ts';
import type { Change } from './draft.ts';
import { shown } from './errors.ts';

export function readFromDisk(path: string): Buffer | undefined {
  return existsSync(path) ? readFileSync(path) : undefined;
}

/** All or nothing. A replaced file is only moved aside until the end, so that undoing needs no free space. */
export function writeToDisk(changes: Change[]): void {
  const undo: (() => void)[] = [];
  const replaced: string[] = [];
  for (const { path, content } of changes) {
    try {
      for (const folder of ancestors(dirname(path)).toReversed()) {
        if (existsSync(folder)) continue;
        mkdirSync(folder);
        undo.push(() => rmdirSync(folder));
      }
      const old = statOf(path);
      if (old) {
        const aside = join(dirname(path), `.locus-${randomUUID()}`);
        renameSync(path, aside);
        undo.push(() => renameSync(aside, path));
        replaced.push(aside);
      }
      undo.push(() => rmSync(path, { force: true }));
      writeFileSync(path, content, { flag: 'wx', mode: old?.mode });
      if (old) chmodSync(path, old.mode);
    } catch (error) {
      for (const step of undo.toReversed()) attempt(step);
      throw new ScaffoldError(`${shown(path)} cannot be written: ${describeCause(error)}. Nothing was changed.`);
    }
  }
  for (const aside of replaced) rmSync(aside, { force: true });
}
