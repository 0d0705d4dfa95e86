import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import type { Connection, Store, Transaction } from '../database/connection.ts';
import { Outage } from '../database/outage.ts';
import type { Sql } from '../database/sql.ts';
import { messageOf } from '../errors.ts';
import { Suspended } from './pace.ts';
import { RECEIPT, addEntries, type Claim } from './runs.ts';

// How a run outlasts the loss of its database: it waits, and no attempt of a step is used up.

const RETRY_MS = 500;
const REPORT_MS = 30_000;

/** A server that is short of something, a timeout of a statement or of a lock, and a lost race for locks. */
const PASSING = /^(40|53|55P03|57)/;

let lastReport = -Infinity;

/** The pauses differ, so that hundreds of waiting runs do not all call at once. */
export function pauseForOutage(cause: unknown): Promise<void> {
  if (Date.now() - lastReport > REPORT_MS) {
    lastReport = Date.now();
    console.error(`Workflow runs are waiting. ${messageOf(cause)}`);
  }
  return setTimeout(RETRY_MS * (0.5 + Math.random()), undefined, { ref: false });
}

async function repeating<Result>(work: () => Promise<Result>, passes: (error: unknown) => boolean): Promise<Result> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!passes(error)) throw error;
      await pauseForOutage(error);
    }
  }
}

const isOutage = (error: unknown): boolean => error instanceof Outage;

/** Repeats bookkeeping until the database takes it. Giving up would repeat a finished step, or strand its run. */
export function persistently<Result>(work: () => Promise<Result>): Promise<Result> {
  return repeating(work, (error) =>
    error instanceof pg.DatabaseError ? PASSING.test(error.code ?? '') : !(error instanceof TypeError),
  );
}

/**
 * The database as a step outside `db_tx` sees it. Each call waits out an outage, so the step's code never meets one,
 * and what the step did before the call is not done again.
 */
export class PatientConnection implements Connection {
  private readonly store: Store;
  private readonly claim: Claim;

  constructor(store: Store, claim: Claim) {
    this.store = store;
    this.claim = claim;
  }

  /** Only reads come this way, and those can be repeated. */
  rows<Row extends unknown[]>(statement: Sql | string): Promise<Row[]> {
    return repeating(() => this.store.rows<Row>(statement), isOutage);
  }

  /** A connection that breaks during a commit does not say whether it went through, so each write stores a receipt. */
  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    const receipt = { id: `${RECEIPT}${randomUUID()}`, label: '', result: 'null' };
    let result: Result;
    const once = async (inside: Transaction): Promise<Result> => {
      const outcome = await addEntries(inside, this.claim, [receipt]);
      if (outcome === 'claim ended') throw new Suspended();
      if (outcome === 'added') result = await work(inside);
      return result;
    };
    return repeating(() => this.store.transaction(once), isOutage);
  }
}
