import { randomUUID } from 'node:crypto';
import type { Connection, Transaction } from '../database/connection.ts';
import type { Entity } from '../database/entities.ts';
import type { WriteKind, WriteObserver } from '../database/queries/write.ts';
import type { Row } from '../language/records.ts';
import type { WorkflowDefinition } from './definition.ts';
import { inputFrom } from './inputs.ts';
import { queueOf, type Queue } from './queue.ts';
import { insertRun, takeUnclaimed } from './runs.ts';
import { pack, unpack } from './values.ts';

/** What a message has in place of a workflow's name, until there is a workflow for it. */
const addressOf = (queue: string): string => `queue:${queue}`;

/** Starts the runs of one version of an app, each in the transaction that causes it. */
export class Starter implements WriteObserver {
  private readonly queue: Queue;
  private readonly listeners = new Map<string, WorkflowDefinition[]>();

  constructor(queue: Queue, workflows: WorkflowDefinition[]) {
    this.queue = queue;
    for (const workflow of workflows) {
      const causes = workflow.triggers.flatMap((trigger) =>
        trigger.kind === 'webhook'
          ? []
          : trigger.kind === 'manual'
            ? addressOf(trigger.name ?? '')
            : `${trigger.kind} ${trigger.entity}`,
      );
      for (const cause of new Set([...causes, addressOf(workflow.name)]))
        this.listeners.set(cause, [...(this.listeners.get(cause) ?? []), workflow]);
    }
  }

  async start(transaction: Transaction, workflow: WorkflowDefinition, input: Row): Promise<string> {
    const id = randomUUID();
    await insertRun(transaction, id, workflow.name, pack(input), 'queued');
    await this.queue.add(transaction, queueOf(workflow), id);
    return id;
  }

  observes(kind: WriteKind, { name }: Entity): boolean {
    return this.listeners.has(`${kind} ${name}`);
  }

  async notice(transaction: Transaction, kind: WriteKind, { name }: Entity, record: Row): Promise<void> {
    for (const workflow of this.listeners.get(`${kind} ${name}`) ?? [])
      await this.start(transaction, workflow, inputFrom(workflow, 'record', record));
  }

  /** Starts each workflow whose name or trigger word is the queue's. If there is none, the message is kept. */
  publish(connection: Connection, queue: string, payload: unknown): Promise<{ runs: string[] }> {
    return connection.transaction(async (transaction) => {
      const runs = await this.deliver(transaction, addressOf(queue), payload);
      if (runs.length === 0) await insertRun(transaction, randomUUID(), addressOf(queue), pack(payload), 'unclaimed');
      return { runs };
    });
  }

  deliverKept(connection: Connection): Promise<void> {
    return connection.transaction(async (transaction) => {
      for (const [address, payload] of await takeUnclaimed(transaction, [...this.listeners.keys()]))
        await this.deliver(transaction, address, unpack(payload));
    });
  }

  private async deliver(transaction: Transaction, address: string, payload: unknown): Promise<string[]> {
    const runs = [];
    for (const workflow of this.listeners.get(address) ?? [])
      runs.push(await this.start(transaction, workflow, inputFrom(workflow, 'payload', payload)));
    return runs;
  }
}
