import { DBOSClient, type DLogger } from '@dbos-inc/dbos-sdk';
import type { Store, Transaction } from '../database/connection.ts';
import { messageOf } from '../errors.ts';
import type { WorkflowDefinition } from './definition.ts';

// How DBOS is set up. It has one workflow, whose arguments name a run and its leg. These names are stored, so they stay.

export const JOB = 'leg';
export const DEFAULT_QUEUE = 'runs';

/** Its warnings are about polls that it will simply repeat. */
const logger: DLogger = {
  info: () => undefined,
  debug: () => undefined,
  warn: () => undefined,
  error: (error) => console.error(`The workflow engine reports: ${messageOf(error)}`),
};

export const ENGINE = { name: 'locus', applicationVersion: '1' };

export function engineSettings({ pool }: Store): Parameters<typeof DBOSClient.create>[0] {
  // It needs an address, though it connects only through the pool.
  const systemDatabaseUrl = 'postgres://locus@localhost/locus';
  return { systemDatabaseUrl, systemDatabasePool: pool, systemDatabaseSchemaName: 'locus_engine', logger };
}

export function queueOf(workflow: WorkflowDefinition | undefined): string {
  return workflow?.concurrency ? `group:${workflow.concurrency.group}` : DEFAULT_QUEUE;
}

export function jobId(run: string, leg: number): string {
  return `${run}:${leg}`;
}

/** DBOS multiplies it by 1000 for a column of whole milliseconds. With eighths, that leaves no fraction. */
function inSeconds(delayMs: number): number {
  return Math.ceil(delayMs / 125) / 8;
}

export class Queue {
  private readonly client: DBOSClient;

  private constructor(client: DBOSClient) {
    this.client = client;
  }

  static async open(store: Store): Promise<Queue> {
    return new Queue(await DBOSClient.create({ ...engineSettings(store), applicationName: ENGINE.name }));
  }

  /** The job exists exactly if the transaction commits. */
  async add(transaction: Transaction, queueName: string, run: string, leg = 0, delayMs = 0): Promise<void> {
    const options = {
      queueName,
      workflowName: JOB,
      workflowID: jobId(run, leg),
      appVersion: ENGINE.applicationVersion,
    };
    await this.client.enqueueInTransaction(
      transaction.client,
      delayMs > 0 ? { ...options, delaySeconds: inSeconds(delayMs) } : options,
      run,
      leg,
    );
  }

  close(): Promise<void> {
    return this.client.destroy();
  }
}
