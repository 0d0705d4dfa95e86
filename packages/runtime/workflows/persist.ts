import { setTimeout } from 'node:timers/promises';
import pg from 'pg';

const RETRY_MS = 500;

/** Errors of the connection, of a server that is stopping or short of something, and of a lost race for locks. */
const PASSING = /^(08|40|53|57)/;

/** Repeats bookkeeping until the database is back. Giving up would repeat a finished step, or strand its run. */
export async function persistently<Result>(work: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (error instanceof TypeError || (error instanceof pg.DatabaseError && !PASSING.test(error.code ?? '')))
        throw error;
      await setTimeout(RETRY_MS, undefined, { ref: false });
    }
  }
}
