import { watch, type FSWatcher } from 'node:fs';
import { join } from 'node:path';
import { describeCause, errorCode, statOf } from '../base/index.ts';
import type { Interests } from './interests.ts';

/** Long enough for the steps of one save to count as one change. */
const SETTLE_MS = 5;
/** An editor that has moved a file away, or emptied it, is likely about to write it. */
const UNFINISHED_MS = 75;
/** A file that is written without a pause must not hold up everything else. */
const MAX_WAIT_MS = 1000;

/** Collects changes, also while their last batch is being worked on. */
export class Watcher {
  private readonly warn: (text: string) => void;
  private interests: Interests | undefined;
  private watchers: FSWatcher[] = [];
  private paths = new Set<string>();
  private readonly warned = new Set<string>();
  private isDue = false;
  private waitingSince: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  constructor(warn: (text: string) => void) {
    this.warn = warn;
  }

  get hasChanges(): boolean {
    return this.paths.size > 0;
  }

  /** Every folder is opened again, since one of the same name may have taken its place. */
  follow(interests: Interests): void {
    const old = this.watchers;
    this.interests = interests;
    this.watchers = [...interests.byFolder.keys()].flatMap((folder) => this.open(folder));
    // A watcher that has been replaced may still hold events.
    setImmediate(() => old.forEach((watcher) => watcher.close()));
  }

  /** A folder stands for anything in it. */
  note(path: string): void {
    this.paths.add(path);
    this.waitingSince ??= performance.now();
    if (performance.now() - this.waitingSince > MAX_WAIT_MS) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if ([...this.paths].every((changed) => statOf(changed)?.size)) this.becomeDue();
      else this.timer = setTimeout(() => this.becomeDue(), UNFINISHED_MS);
    }, SETTLE_MS);
  }

  /** The paths that have changed since this was last asked. */
  take(): Set<string> {
    const { paths } = this;
    this.paths = new Set();
    return paths;
  }

  /** Waits until there is something to look at, and gives false once it has been stopped. */
  async next(stop: AbortSignal): Promise<boolean> {
    if (!this.isDue && !stop.aborted) {
      await new Promise<void>((resolve) => stop.addEventListener('abort', (this.wake = () => resolve())));
      if (this.wake) stop.removeEventListener('abort', this.wake);
    }
    this.isDue = false;
    return !stop.aborted;
  }

  close(): void {
    clearTimeout(this.timer);
    for (const watcher of this.watchers) watcher.close();
  }

  private open(folder: string): FSWatcher[] {
    try {
      const watcher = watch(folder, (_, name) => {
        if (name === null || this.interests?.covers(folder, name)) this.note(join(folder, name ?? ''));
      });
      return [watcher.on('error', () => this.note(folder))];
    } catch (error) {
      const cause = errorCode(error) === 'ENOSPC' ? 'the limit on watches is reached' : describeCause(error);
      if (errorCode(error) === 'ENOENT' || this.warned.has(cause)) return [];
      this.warned.add(cause);
      this.warn(`Edits in ${folder} may not be seen: ${cause}.\n`);
      return [];
    }
  }

  private becomeDue(): void {
    this.waitingSince = undefined;
    this.isDue = true;
    this.wake?.();
  }
}
