/** A longer wait is worth a trip to the database. */
const SHORT_WAIT_MS = 2000;

const MAX_TIMER_MS = 2 ** 31 - 1;

/** Unwinds a run that is to be carried on later, or elsewhere. No retry and no handler sees it. */
export class Suspended extends Error {
  /** When it is due again. Undefined if it is not this server's to schedule. */
  readonly until: number | undefined;

  constructor(until?: number) {
    super('The run was suspended.');
    this.until = until;
  }
}

interface Sleeper {
  until: number;
  fail(error: unknown): void;
}

/** Knows what the branches of one run are doing, so that it can tell when all of them only wait. */
export class Pace {
  private readonly onIdle: (until: number) => void;
  private readonly sleepers = new Set<Sleeper>();
  private working = 0;
  private halted: Error | undefined;

  /** `onIdle` is called when nothing will happen for a long wait or more. */
  constructor(onIdle: (until: number) => void) {
    this.onIdle = onIdle;
  }

  /** No more work starts, and each wait ends with this. What is under way can finish. */
  halt(reason: Error): void {
    this.halted ??= reason;
    for (const sleeper of this.sleepers) sleeper.fail(this.halted);
  }

  async work<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.halted) throw this.halted;
    this.working++;
    try {
      return await task();
    } finally {
      this.working--;
      this.watchForIdle();
    }
  }

  async sleep(until: number): Promise<void> {
    while (Date.now() < until) {
      if (this.halted) throw this.halted;
      const sleeper: Sleeper = { until, fail: () => undefined };
      let timer: NodeJS.Timeout | undefined;
      this.sleepers.add(sleeper);
      this.watchForIdle();
      try {
        await new Promise((resolve, reject) => {
          sleeper.fail = reject;
          timer = setTimeout(resolve, Math.min(until - Date.now(), MAX_TIMER_MS));
        });
      } finally {
        clearTimeout(timer);
        this.sleepers.delete(sleeper);
      }
    }
  }

  /** It looks a moment later, because a branch that has finished one step starts its next at once. */
  private watchForIdle(): void {
    if (this.sleepers.size === 0) return;
    setImmediate(() => {
      const until = Math.min(...Array.from(this.sleepers, (sleeper) => sleeper.until));
      if (this.working === 0 && !this.halted && until < Infinity && until - Date.now() > SHORT_WAIT_MS)
        this.onIdle(until);
    });
  }
}
