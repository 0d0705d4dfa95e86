import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { DBOS } from '@dbos-inc/dbos-sdk';
import type pg from 'pg';
import type { Store } from '../database/connection.ts';
import { DEFAULT_QUEUE } from './queue.ts';

/** After the database has been away, the other servers get this long to show that they are still there. */
const GRACE_MS = 10_000;

/** The database then notices within a minute that a machine is gone without a word. */
const KEEPALIVE = 'SET tcp_keepalives_idle = 20; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3';

/**
 * DBOS resumes a job only on a server with the id of the one that began it. Here each process has an id of its own,
 * and holds a lock on it for as long as it lives, so any server can tell whose jobs to put back in the queue.
 */
export class Presence {
  readonly id = randomUUID();
  private readonly store: Store;
  private holder: pg.PoolClient | undefined;
  private quietUntil: number | undefined;

  constructor(store: Store) {
    this.store = store;
  }

  /** Takes the lock, or takes it again after its connection was lost. */
  async announce(): Promise<void> {
    try {
      if (this.holder) {
        await this.holder.query('SELECT 1');
        return;
      }
      this.holder = await this.store.pool.connect();
      await this.holder.query(KEEPALIVE);
      await this.holder.query('SELECT pg_advisory_lock(hashtextextended($1, 0))', [this.id]);
      this.quietUntil = this.quietUntil === undefined ? 0 : Date.now() + GRACE_MS;
    } catch (error) {
      this.withdraw();
      throw error;
    }
  }

  async requeueOrphans(): Promise<void> {
    if (Date.now() < (this.quietUntil ?? Infinity)) return;
    const running = { status: 'PENDING' as const, loadInput: false, loadOutput: false };
    const others = new Set(
      (await DBOS.listWorkflows(running)).flatMap(({ executorId = this.id }) =>
        executorId === this.id ? [] : executorId,
      ),
    );
    for (const executorId of others) {
      // Whoever gets the lock knows that its owner is dead, and that no other server is doing the same.
      if (!(await this.tryLock(executorId))) continue;
      try {
        for (const { workflowID, queueName = DEFAULT_QUEUE } of await DBOS.listWorkflows({ ...running, executorId }))
          await DBOS.resumeWorkflow(workflowID, { queueName });
      } finally {
        await this.unlock(executorId);
      }
    }
  }

  /**
   * Does the work while no other server does it. The lock is asked for again and again, because a statement that
   * waits for it would hold up an index that its holder is building.
   */
  async alone(work: () => Promise<void>): Promise<void> {
    while (!(await this.tryLock('locus.launch'))) await setTimeout(50);
    await work().finally(() => this.unlock('locus.launch'));
  }

  withdraw(): void {
    this.holder?.release(true);
    this.holder = undefined;
  }

  private async tryLock(name: string): Promise<boolean> {
    if (!this.holder) throw new Error('The connection to the database was lost.');
    return (
      (await this.holder.query('SELECT WHERE pg_try_advisory_lock(hashtextextended($1, 0))', [name])).rowCount === 1
    );
  }

  private async unlock(name: string): Promise<void> {
    await this.holder?.query('SELECT pg_advisory_unlock(hashtextextended($1, 0))', [name]);
  }
}
