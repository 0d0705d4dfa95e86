// Held from the start, as plugin code may replace the clock with a fake one.
const now = process.hrtime.bigint.bind(process.hrtime);

const ACTIVITY = 0;
const STARTED_AT = 1;
const STOPPED = 0n;

/**
 * Which plugin code a thread is running, and since when. The compiler's watchdog reads it.
 * It is shared memory, because hooks are called too often to send a message for each call.
 */
export class ActivityClock {
  readonly memory: SharedArrayBuffer;
  private readonly cells: BigInt64Array;

  constructor(memory = new SharedArrayBuffer(2 * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.memory = memory;
    this.cells = new BigInt64Array(memory);
  }

  /** Of the latest activity, also after it has ended. */
  get activityId(): number {
    return Number(Atomics.load(this.cells, ACTIVITY));
  }

  /** 0 while no plugin code is running. */
  get elapsedMs(): number {
    const startedAt = Atomics.load(this.cells, STARTED_AT);
    return startedAt === STOPPED ? 0 : Number(now() - startedAt) / 1e6;
  }

  start(activityId: number): void {
    Atomics.store(this.cells, STARTED_AT, now());
    Atomics.store(this.cells, ACTIVITY, BigInt(activityId));
  }

  stop(): void {
    Atomics.store(this.cells, STARTED_AT, STOPPED);
  }
}
