import type { Store } from '../database/connection.ts';
import { withDatabase } from '../database/current.ts';
import type { Records } from '../database/records.ts';
import { messageOf } from '../errors.ts';
import type { WorkflowDefinition } from './definition.ts';
import { Suspended, type Pace } from './pace.ts';
import { persistently } from './persist.ts';
import { addEntries, readEntries, type Claim, type Entry } from './runs.ts';
import { pack, unpack } from './values.ts';

/** A step's work gets the database, or the transaction that the step is in. */
type Work = (records: Records) => Promise<unknown>;

/** Decides whether a step runs, and keeps what it gave. A label says what kind of step an id was. */
export interface Recorder {
  step(id: string, label: string, work: Work): Promise<unknown>;
  /** The steps inside are kept together with their writes, or not at all. */
  atomically(
    id: string,
    label: string,
    work: (inside: Recorder, records: Records) => Promise<unknown>,
  ): Promise<unknown>;
}

/** A step has failed for the last time. */
export class StepFailure extends Error {
  readonly step: string;

  constructor(step: string, message: string) {
    super(message);
    this.step = step;
  }
}

/** What is stored of a failed attempt. Without `retryAt` it was the last. */
export interface Attempt {
  error: string;
  retryAt?: number;
}

const MAX_BACKOFF_MS = 86_400_000;

function backoff(
  { backoff: kind, factor, delayMs }: NonNullable<WorkflowDefinition['retry']>,
  attempt: number,
): number {
  return kind === 'fixed' ? delayMs : Math.max(delayMs, Math.min(delayMs * factor ** (attempt - 1), MAX_BACKOFF_MS));
}

/** Runs the steps of one transaction. */
class Batch implements Recorder {
  readonly entries: Entry[] = [];
  private readonly records: Records;

  constructor(records: Records) {
    this.records = records;
  }

  async step(id: string, label: string, work: Work): Promise<unknown> {
    const result = pack(await withDatabase(this.records, () => work(this.records)));
    this.entries.push({ id, label, result });
    return unpack(result);
  }

  atomically(id: string, label: string, work: Parameters<Recorder['atomically']>[2]): Promise<unknown> {
    return this.step(id, label, (records) => work(this, records));
  }
}

/** Runs each step of a run once, with its retries. A step that is on record gives its stored result. */
export class Journal implements Recorder {
  private readonly claim: Claim;
  private readonly store: Store;
  private readonly records: Records;
  private readonly pace: Pace;
  private readonly retry: WorkflowDefinition['retry'];
  private readonly entries: Map<string, Entry>;

  constructor(
    claim: Claim,
    { store, records }: { store: Store; records: Records },
    pace: Pace,
    retry: WorkflowDefinition['retry'],
  ) {
    this.claim = claim;
    this.store = store;
    this.records = records;
    this.pace = pace;
    this.retry = retry;
    this.entries = new Map(claim.entries.map((entry) => [entry.id, entry]));
  }

  step(id: string, label: string, work: Work): Promise<unknown> {
    return this.attempt(id, label, async () => {
      const { records } = this;
      await this.save({ id, label, result: pack(await withDatabase(records, () => work(records))) });
    });
  }

  atomically(id: string, label: string, work: Parameters<Recorder['atomically']>[2]): Promise<unknown> {
    const { claim, records } = this;
    return this.attempt(id, label, async () => {
      try {
        const entries = await this.store.serializably(async (transaction) => {
          const batch = new Batch(records.on(transaction));
          await batch.atomically(id, label, work);
          if (!(await addEntries(transaction, claim, batch.entries))) throw new Suspended();
          return batch.entries;
        });
        this.remember(entries);
      } catch (error) {
        // A connection that breaks during the commit does not say whether it went through.
        this.remember(await persistently(() => readEntries(this.store, claim.id)));
        if (!this.entries.has(id)) throw error;
      }
    });
  }

  private async attempt(id: string, label: string, runAndSave: () => Promise<void>): Promise<unknown> {
    for (let number = 1; ; number++) {
      const failedId = `${id}!${number}`;
      const stop = await this.ensure(id, failedId, label, number, runAndSave);
      if (stop.id === id) return unpack(stop.result);
      const { error, retryAt } = unpack(stop.result) as Attempt;
      if (retryAt === undefined) throw this.fail(`${id} (${label})`, error);
      await this.pace.sleep(retryAt);
    }
  }

  /** Gives the entry that this attempt ended with, and makes the attempt if there is none. */
  private async ensure(
    id: string,
    failedId: string,
    label: string,
    number: number,
    runAndSave: () => Promise<void>,
  ): Promise<Entry> {
    const known = this.entries.get(id) ?? this.entries.get(failedId);
    if (known && known.label !== label)
      throw this.fail(
        id,
        `The workflow changed while this run waited: the step was '${known.label}', and is now '${label}'.`,
      );
    if (known) return known;
    await this.pace.work(async () => {
      try {
        await runAndSave();
      } catch (error) {
        if (error instanceof Suspended) throw error;
        const { retry } = this;
        const retryAt = retry && number <= retry.max ? Date.now() + backoff(retry, number) : undefined;
        await this.save({ id: failedId, label, result: pack({ error: messageOf(error), retryAt } satisfies Attempt) });
      }
    });
    return this.ensure(id, failedId, label, number, runAndSave);
  }

  private fail(step: string, message: string): StepFailure {
    const failure = new StepFailure(step, message);
    this.pace.halt(failure);
    return failure;
  }

  private async save(entry: Entry): Promise<void> {
    if (!(await persistently(() => addEntries(this.store, this.claim, [entry])))) throw new Suspended();
    this.remember([entry]);
  }

  private remember(entries: Entry[]): void {
    for (const entry of entries) this.entries.set(entry.id, entry);
  }
}
