import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { DBOS, type WorkflowStatus } from '@dbos-inc/dbos-sdk';
import type pg from 'pg';
import type { Store } from '../database/connection.ts';
import { DEFAULT_QUEUE } from './queue.ts';

/** After the database has been away, the other servers get this long to show that they are still there. */
const GRACE_MS = 10_000;

/** The database then notices within a minute that a machine is gone without a word. */
const KEEPALIVE = 'SET tcp_keepalives_idle = 20; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3';

async function requeue({ workflowID, queueName = DEFAULT_QUEUE }: WorkflowStatus): Promise<void> {
  await DBOS.resumeWorkflow(workflowID, { queueName });
}

/**
 * DBOS resumes a job only on a server with the id of the one that began it. Here each process has an id of its own,
 * and holds a lock on it for as long as it lives, so any server can tell whose jobs to put back in the queue.
 */
export class Presence {
  readonly id = randomUUID();
  private readonly store: Store;
  private holder: pg.PoolClient | undefined;
  private quietUntil: number | undefined;
  /** This server's jobs that it was not working on at the last look. */
  private idleJobs = new Set<string>();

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

  /** Puts the jobs that nobody works on back in the queue. `ownJobs` are those that this server does work on. */
  async requeueOrphans(ownJobs: ReadonlySet<string>): Promise<void> {
    if (Date.now() < (this.quietUntil ?? Infinity)) return;
    const running = { status: 'PENDING' as const, loadInput: false, loadOutput: false };
    const jobs = await DBOS.listWorkflows(running);
    await this.requeueDropped(jobs.filter((job) => job.executorId === this.id && !ownJobs.has(job.workflowID)));
    const others = new Set(jobs.flatMap(({ executorId = this.id }) => (executorId === this.id ? [] : executorId)));
    for (const executorId of others) {
      // Whoever gets the lock knows that its owner is dead, and that no other server is doing the same.
      if (!(await this.tryLock(executorId))) continue;
      try {
        for (const job of await DBOS.listWorkflows({ ...running, executorId })) await requeue(job);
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

  /**
   * If the database goes away just as DBOS takes a job from the queue, the job stays this server's and never starts.
   * One look is no proof of that, because a job also looks idle just before it starts and just after it ends.
   */
  private async requeueDropped(idle: WorkflowStatus[]): Promise<void> {
    const dropped = idle.filter(({ workflowID }) => this.idleJobs.has(workflowID));
    this.idleJobs = new Set(idle.map(({ workflowID }) => workflowID));
    for (const job of dropped) {
      await requeue(job);
      this.idleJobs.delete(job.workflowID);
    }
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
