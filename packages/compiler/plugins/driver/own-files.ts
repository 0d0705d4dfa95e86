import { tmpdir } from 'node:os';
import { isWithin, realPath, statOf } from '../../base/index.ts';
import { probeEntry, probeFile, type Surroundings } from '../../cache/index.ts';
import { ancestors, realPathAhead } from '../../project/index.ts';
import { isLink } from './path-argument.ts';

/** Stands for the time of change of a file that plugin code may still be writing. */
const ANY_TIME = 'any';

let temporary: string[] | undefined;

/** The system's folder for temporary files, under each of its names. */
export function temporaryFolders(): string[] {
  if (temporary?.[0] !== tmpdir()) temporary = [tmpdir(), realPath(tmpdir())];
  return temporary;
}

/** A workspace may itself lie in the system's folder for temporary files, and is no more temporary for that. */
export function isTemporary(path: string, { workspaceRoot }: Pick<Surroundings, 'workspaceRoot'>): boolean {
  return !isWithin(workspaceRoot, path) && temporaryFolders().some((folder) => isWithin(folder, path));
}

/** The files that plugin code has written, which decides what it learns by reading one of them later. Paths are absolute. */
export class OwnFiles {
  /** Who first wrote each path. */
  readonly writers = new Map<string, string>();
  /** The time of change of each file whose whole content came from plugin code. */
  private readonly replacedAt = new Map<string, number | undefined | typeof ANY_TIME>();
  /** Temporary files and folders that plugin code has made. */
  private readonly scratch = new Set<string>();
  private readonly earlierStates = new Map<string, { file: string; entry: string }>();

  /** Call it before the write. A write may keep some of the file, so a later read depends on what was there before. */
  beforeWriting(path: string, writer: string, around: Surroundings): void {
    this.beforeTouching(path, around);
    if (!this.writers.has(path) && !this.isScratch(path)) this.writers.set(path, writer);
  }

  /** The same for a change that writes no content, such as a new folder or a new time. */
  beforeTouching(path: string, around: Surroundings): void {
    if (this.isReplaced(path)) this.replacedAt.set(path, ANY_TIME);
    if (this.earlierStates.has(path) || this.isScratch(path)) return;
    if (isTemporary(path, around) && !statOf(path)) this.addScratch(path);
    else this.earlierStates.set(path, { file: probeFile(path), entry: probeEntry(path, around.projectRoot) });
  }

  /** All that plugin code has changed in any way, but for its temporary files. */
  get touched(): string[] {
    return [...this.earlierStates.keys()];
  }

  addScratch(path: string): void {
    this.scratch.add(path).add(realPathAhead(path));
  }

  /** For a file that has nothing left of what it held before, or that is gone. */
  addReplaced(path: string, isStillOpen: boolean): void {
    // Where a link points, and what a folder holds, is still to be learnt.
    if (isLink(path) || statOf(path)?.isDirectory()) this.replacedAt.delete(path);
    else this.replacedAt.set(path, isStillOpen ? ANY_TIME : statOf(path)?.ctimeMs);
  }

  isScratch(path: string): boolean {
    return this.scratch.size > 0 && ancestors(path).some((folder) => this.scratch.has(folder));
  }

  /** Whether a read can only find what plugin code has put there. */
  isOwn(path: string): boolean {
    return this.isScratch(path) || this.isReplaced(path);
  }

  stateBeforeWriting(path: string, kind: 'file' | 'entry'): string | undefined {
    return this.earlierStates.get(path)?.[kind];
  }

  /** Whether a path was free before plugin code used it, and is free again, as that of a lock file is. */
  hasLeftNoTrace(path: string): boolean {
    return this.stateBeforeWriting(path, 'entry') === 'absent' && !statOf(path) && !isLink(path);
  }

  private isReplaced(path: string): boolean {
    if (!this.replacedAt.has(path) || isLink(path)) return false;
    const time = this.replacedAt.get(path);
    return time === ANY_TIME ? statOf(path)?.isDirectory() !== true : time === statOf(path)?.ctimeMs;
  }
}
