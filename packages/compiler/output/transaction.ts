import fs from 'node:fs';
import { attempt, errorCode } from '../base/index.ts';
import type { Content, FileCopy } from './content.ts';
import { copyAside, create } from './create.ts';
import { WriteFailure } from './failure.ts';
import { SCRATCH_FOLDER } from './paths.ts';
import { linkStat, stampOf } from './stamps.ts';

/** Text of the same length in place of other text. */
export interface Overwrite {
  offset: number;
  before: string;
  after: string;
}

const LARGE_BYTES = 256 * 1024;
const MAX_HELD = 16;

/** A folder inside the output may be a mount of its own, which no rename can enter or leave. */
function move(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    fs.cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    fs.rmSync(from, { recursive: true });
  }
}

function overwrite(descriptor: number, edits: Overwrite[], side: 'before' | 'after'): void {
  try {
    for (const edit of edits) fs.writeSync(descriptor, edit[side], edit.offset);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Changes to an output folder that happen all together or not at all. What is replaced or removed waits in a hidden
 * folder until the end, so rolling back only renames and deletes, and needs no room on a full disk.
 * Paths are from the output folder, whose lock the caller holds.
 */
export class OutputTransaction {
  readonly outDir: string;
  private readonly scratch: string;
  private scratchCount = 0;
  /** Freeing a large file takes milliseconds. While it is open that waits, and its closing is left to Node's pool of threads. */
  private readonly heldOpen: number[] = [];
  private readonly undoLog: (() => void)[] = [];

  private constructor(outDir: string) {
    this.outDir = outDir;
    this.scratch = `${outDir}/${SCRATCH_FOLDER}`;
  }

  static async run<Result>(outDir: string, work: (transaction: OutputTransaction) => Promise<Result>): Promise<Result> {
    const transaction = new OutputTransaction(outDir);
    const removeScratch = (): void => fs.rmSync(transaction.scratch, { recursive: true, force: true });
    // A build that was killed has left its own.
    transaction.change(SCRATCH_FOLDER, 'removed', removeScratch);
    try {
      return await work(transaction);
    } catch (error) {
      const isRolledBack = transaction.rollBack();
      if (error instanceof WriteFailure) error.isRolledBack = isRolledBack;
      throw error;
    } finally {
      attempt(removeScratch);
      for (const descriptor of transaction.heldOpen) fs.close(descriptor, () => undefined);
    }
  }

  /** Its parent has to be there. */
  ensureFolder(path: string): void {
    this.change(path, 'written', (folder) => {
      if (fs.mkdirSync(folder, { recursive: true }) !== undefined) this.undoLog.push(() => fs.rmdirSync(folder));
    });
  }

  /** Writes a file where there is none, and gives its stamp. */
  add(path: string, content: Content): string {
    return this.change(path, 'written', (file) => {
      const stamp = create(file, content);
      this.undoLog.push(() => fs.unlinkSync(file));
      return stamp;
    });
  }

  /** As `add`, in Node's pool of threads. */
  async addCopy(path: string, copy: FileCopy): Promise<string> {
    const file = `${this.outDir}/${path}`;
    const stamp = await copyAside(file, copy).catch((error: unknown) => {
      throw new WriteFailure(file, 'written', error);
    });
    this.undoLog.push(() => fs.unlinkSync(file));
    return stamp;
  }

  /** Moves a file or a folder, given by its absolute path, to a place that is free. */
  moveIn(source: string, path: string): void {
    this.change(path, 'written', (target) => {
      move(source, target);
      this.undoLog.push(() => move(target, source));
    });
  }

  /** Writes the content out of sight, and gives the draft's absolute path for `replace`. */
  draft(path: string, content: Content): string {
    return this.change(path, 'written', () => {
      const draft = this.nextScratchPath();
      create(draft, content);
      return draft;
    });
  }

  /** Gives the new file's stamp. A link in the file's place is replaced, not followed. */
  replace(path: string, draft: string): string {
    return this.change(path, 'written', (file) => {
      const isBackedUp = this.backUp(file);
      move(draft, file);
      if (!isBackedUp) this.undoLog.push(() => fs.unlinkSync(file));
      return stampOf(fs.lstatSync(file));
    });
  }

  /** Changes a file in place. */
  patch(path: string, edits: Overwrite[]): void {
    this.change(path, 'written', (file) => {
      const descriptor = fs.openSync(file, 'r+');
      this.undoLog.push(() => overwrite(fs.openSync(file, 'r+'), edits, 'before'));
      overwrite(descriptor, edits, 'after');
    });
  }

  /** Removes a file, or a folder with all that it holds. */
  remove(path: string): void {
    this.change(path, 'removed', (file) => {
      if (!linkStat(file)) return;
      const backup = this.nextScratchPath();
      move(file, backup);
      this.undoLog.push(() => move(backup, file));
    });
  }

  /**
   * Gives the file a second name, so that it stays in its place for readers until the new one takes that.
   * False if there is no file to keep.
   */
  private backUp(file: string): boolean {
    const backup = this.nextScratchPath();
    try {
      fs.linkSync(file, backup);
    } catch {
      if (linkStat(file)?.isDirectory() !== false) return false;
      // Some file systems have no hard links, and Linux allows none to another user's file.
      move(file, backup);
    }
    this.undoLog.push(() => move(backup, file));
    this.holdIfLarge(backup);
    return true;
  }

  private holdIfLarge(file: string): void {
    // Windows cannot remove the folder of a file that is open.
    if (process.platform === 'win32' || this.heldOpen.length >= MAX_HELD) return;
    const stats = linkStat(file);
    if (stats?.isFile() && stats.size >= LARGE_BYTES) attempt(() => this.heldOpen.push(fs.openSync(file, 'r')));
  }

  private change<Result>(path: string, action: 'written' | 'removed', work: (file: string) => Result): Result {
    const file = `${this.outDir}/${path}`;
    try {
      return work(file);
    } catch (error) {
      throw new WriteFailure(file, action, error);
    }
  }

  private nextScratchPath(): string {
    if (this.scratchCount === 0) fs.mkdirSync(this.scratch);
    return `${this.scratch}/${this.scratchCount++}`;
  }

  /** Stops at the first change that cannot be undone: going on could leave files that the manifest does not list. */
  private rollBack(): boolean {
    try {
      for (const undo of this.undoLog.toReversed()) undo();
      return true;
    } catch {
      return false;
    }
  }
}
