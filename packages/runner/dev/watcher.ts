import { watch, type FSWatcher } from 'node:fs';
import { describeCause, errorCode } from '../../compiler/files.ts';
import type { Interests } from './interests.ts';

/** Long enough for the steps of one save to count as one change. */
const SETTLE_MS = 25;

/** Collects changes, also while their last batch is being worked on. */
export class Watcher {
  private readonly warn: (text: string) => void;
  private interests: Interests | undefined;
  private watchers: FSWatcher[] = [];
  private isDue = false;
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  constructor(warn: (text: string) => void) {
    this.warn = warn;
  }

  /** Every folder is opened again, since one of the same name may have taken its place. */
  follow(interests: Interests): void {
    const [before, old] = [this.interests, this.watchers];
    this.interests = interests;
    this.watchers = [...interests.byFolder.keys()].flatMap((folder) => this.open(folder));
    // A watcher that has been replaced may still hold events.
    setImmediate(() => old.forEach((watcher) => watcher.close()));
    // What was not watched may have changed since it was read.
    const isNew = [...interests.byFolder].some(
      ([folder, { names }]) => !before?.byFolder.has(folder) || [...names].some((name) => !before.covers(folder, name)),
    );
    if (isNew) this.schedule();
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
        if (name !== null && !this.interests?.covers(folder, name)) return;
        this.schedule();
      });
      return [watcher.on('error', () => this.schedule())];
    } catch (error) {
      const cause = errorCode(error) === 'ENOSPC' ? 'the limit on watches is reached' : describeCause(error);
      if (errorCode(error) !== 'ENOENT') this.warn(`Edits in ${folder} will not be seen: ${cause}.\n`);
      return [];
    }
  }

  private schedule(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.isDue = true;
      this.wake?.();
    }, SETTLE_MS);
  }
}
