import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { hasStamp, type OutputRecord } from './stamps.ts';

export interface StampOrder {
  outDir: string;
  /** Each path and then its stamp, with a zero after each. */
  records: string;
  /** For each record, 1 once its file has been seen with that stamp. */
  confirmed: Uint8Array;
}

/** With fewer, the compiler has looked at them before a thread has started. */
const MIN_OUTPUTS = 2000;

/**
 * Tells which outputs of the last build still have their stamps. For a large project, a second thread goes through them
 * from the first while the compiler is busy. The compiler never waits for it, and so should ask from the last.
 */
export class StampCheck {
  private readonly outDir: string;
  private readonly previous: OutputRecord[];
  private confirmed: Uint8Array;
  private readonly worker: Worker | undefined;

  constructor(outDir: string, previous: OutputRecord[]) {
    this.outDir = outDir;
    this.previous = previous;
    this.confirmed = new Uint8Array(new SharedArrayBuffer(previous.length));
    if (previous.length < MIN_OUTPUTS || availableParallelism() < 2) return;
    const records = previous.map((record) => `${record[0]}\0${record[2]}\0`).join('');
    const workerData: StampOrder = { outDir, records, confirmed: this.confirmed };
    this.worker = new Worker(new URL('stamp-worker.cjs', import.meta.url), { workerData, execArgv: [] });
    this.worker.on('error', () => undefined).unref();
  }

  /** By the output's position in `previous`. */
  hasStamp = (index: number): boolean => {
    const record = this.previous[index];
    return this.confirmed[index] === 1 || (record !== undefined && hasStamp(`${this.outDir}/${record[0]}`, record[2]));
  };

  /** Drops what the second thread has seen, and ends it. */
  close(): void {
    this.confirmed = new Uint8Array();
    void this.worker?.terminate();
  }
}
