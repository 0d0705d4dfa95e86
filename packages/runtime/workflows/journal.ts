import type { Store } from '../database/connection.ts';
import { withDatabase } from '../database/current.ts';
import { Outage } from '../database/outage.ts';
import type { Records } from '../database/records.ts';
import { messageOf } from '../errors.ts';
import type { WorkflowDefinition } from './definition.ts';
import { Suspended, type Pace } from './pace.ts';
import { PatientConnection, pauseForOutage, persistently } from './persist.ts';
import { addEntries, readEntries, type Claim, type Entry } from './runs.ts';
import { pack, unpack } from './values.ts';

/** What an attempt that fails leaves for the next one, by the key of the effect that was partly done. */
export type Handover = Map<string, unknown>;

/** A step's work gets the database, or the transaction that the step is in. */
type Work = (records: Records, handover: Handover) => Promise<unknown>;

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
  handover?: Handover;
}

/** An attempt that is to be made, or to be looked up. */
interface Turn {
  id: string;
  label: string;
  number: number;
  handover: Handover;
}

type RunAndSave = (handover: Handover) => Promise<void>;

const MAX_BACKOFF_MS = 86_400_000;

function backoff(
  { backoff: kind, factor, delayMs }: NonNullable<WorkflowDefinition['retry']>,
  attempt: number,
): number {
  return kind === 'fixed' ? delayMs : Math.max(delayMs, Math.min(delayMs * factor ** (attempt - 1), MAX_BACKOFF_MS));
}

/** Rolls back a transaction whose step turns out to be on record. */
class AlreadyCommitted extends Error {}

/** Runs the steps of one transaction. */
class Batch implements Recorder {
  readonly entries: Entry[] = [];
  private readonly records: Records;
  private readonly handover: Handover;

  constructor(records: Records, handover: Handover) {
    this.records = records;
    this.handover = handover;
  }

  async step(id: string, label: string, work: Work): Promise<unknown> {
    const result = pack(await withDatabase(this.records, () => work(this.records, this.handover)));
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
    this.records = records.on(new PatientConnection(store, claim));
    this.pace = pace;
    this.retry = retry;
    this.entries = new Map(claim.entries.map((entry) => [entry.id, entry]));
  }

  step(id: string, label: string, work: Work): Promise<unknown> {
    return this.attempt(id, label, async (handover) => {
      const { records } = this;
      await this.save({ id, label, result: pack(await withDatabase(records, () => work(records, handover))) });
    });
  }

  atomically(id: string, label: string, work: Parameters<Recorder['atomically']>[2]): Promise<unknown> {
    const { claim, records, store } = this;
    const commit = (handover: Handover): Promise<Entry[]> =>
      store.serializably(async (transaction) => {
        const batch = new Batch(records.on(transaction), handover);
        await batch.atomically(id, label, work);
        const outcome = await addEntries(transaction, claim, batch.entries);
        if (outcome === 'added') return batch.entries;
        throw outcome === 'present' ? new AlreadyCommitted() : new Suspended();
      });
    return this.attempt(id, label, async (handover) => {
      while (!this.entries.has(id)) {
        try {
          this.remember(await commit(handover));
        } catch (error) {
          if (error instanceof Outage) await pauseForOutage(error);
          // A connection that breaks during the commit does not say whether it went through.
          this.remember(await persistently(() => readEntries(store, claim.id)));
          if (!this.entries.has(id) && !(error instanceof Outage)) throw error;
        }
      }
    });
  }

  private async attempt(id: string, label: string, runAndSave: RunAndSave): Promise<unknown> {
    let handover: Handover = new Map();
    for (let number = 1; ; number++) {
      const stop = await this.ensure({ id, label, number, handover }, runAndSave);
      if (stop.id === id) return unpack(stop.result);
      const failed = unpack(stop.result) as Attempt;
      if (failed.retryAt === undefined) throw this.fail(`${id} (${label})`, failed.error);
      handover = failed.handover ?? new Map<string, unknown>();
      await this.pace.sleep(failed.retryAt);
    }
  }

  /** Gives the entry that this attempt ended with, and makes the attempt if there is none. */
  private async ensure(attempt: Turn, runAndSave: RunAndSave): Promise<Entry> {
    const { id, label, number, handover } = attempt;
    const failedId = `${id}!${number}`;
    const known = this.entries.get(id) ?? this.entries.get(failedId);
    if (known && known.label !== label)
      throw this.fail(
        id,
        `The workflow changed while this run waited: the step was '${known.label}', and is now '${label}'.`,
      );
    if (known) return known;
    await this.pace.work(async () => {
      try {
        await runAndSave(handover);
      } catch (error) {
        if (error instanceof Suspended) throw error;
        const { retry } = this;
        const retryAt = retry && number <= retry.max ? Date.now() + backoff(retry, number) : undefined;
        const failed: Attempt = { error: messageOf(error), retryAt, ...(handover.size > 0 && { handover }) };
        await this.save({ id: failedId, label, result: pack(failed) });
      }
    });
    return this.ensure(attempt, runAndSave);
  }

  private fail(step: string, message: string): StepFailure {
    const failure = new StepFailure(step, message);
    this.pace.halt(failure);
    return failure;
  }

  private async save(entry: Entry): Promise<void> {
    if ((await persistently(() => addEntries(this.store, this.claim, [entry]))) === 'claim ended')
      throw new Suspended();
    this.remember([entry]);
  }

  private remember(entries: Entry[]): void {
    for (const entry of entries) this.entries.set(entry.id, entry);
  }
}
