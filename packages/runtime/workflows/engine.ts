import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { DBOS } from '@dbos-inc/dbos-sdk';
import type { Store } from '../database/connection.ts';
import type { Entities } from '../database/entities.ts';
import { applyPending } from '../database/migrations/history.ts';
import { Records } from '../database/records.ts';
import { SetupError, messageOf } from '../errors.ts';
import type { Row } from '../language/records.ts';
import type { StepHandler, WorkflowDefinition } from './definition.ts';
import type { Postage } from './effects/email.ts';
import { Execution } from './execution.ts';
import { persistently } from './persist.ts';
import { Presence } from './presence.ts';
import { DEFAULT_QUEUE, ENGINE, JOB, Queue, engineSettings, jobId, queueOf } from './queue.ts';
import { RUN_MIGRATIONS, claimRun, insertRun, setStatus, type Claim, type Progress } from './runs.ts';
import { Starter } from './starter.ts';
import { pack } from './values.ts';

/** The workflows of one version of an app. */
interface Release {
  workflows: WorkflowDefinition[];
  entities: Entities;
  handlers: ReadonlyMap<string, StepHandler>;
  postage: Postage;
}

/** How many runs outside a concurrency group one server takes at once. */
const RUNS_PER_SERVER = 200;
const POLL_MS = 100;
const UPKEEP_MS = 2000;
const DRAIN_MS = 20_000;
/** During a deployment, a server may be handed a run of a workflow that only its successor has. */
const UNKNOWN = { patienceMs: 600_000, retryMs: 10_000 };

const never = new Promise<never>(() => undefined);

/** Carries out runs. DBOS hands them out, holds the concurrency limits, and keeps those that wait. */
export class Engine {
  private readonly store: Store;
  private readonly presence: Presence;
  /** A worker takes runs from the queues. Otherwise it does only those that it is given. */
  private readonly isWorker: boolean;
  private readonly active = new Map<Execution, Promise<unknown>>();
  /** The jobs that DBOS has handed to this server, and that have not ended. */
  private readonly jobs = new Set<string>();
  private readonly stopping = new AbortController();
  private readonly job = DBOS.registerWorkflow((id: string, leg: number) => this.takeJob(id, leg), { name: JOB });
  private readonly queue: Queue;
  private current: (Release & { starter: Starter; records: Records }) | undefined;
  private upkeep: Promise<void> | undefined;

  private constructor(store: Store, queue: Queue, isWorker: boolean) {
    this.store = store;
    this.queue = queue;
    this.isWorker = isWorker;
    this.presence = new Presence(store);
  }

  /** It gets connections of its own, so that a burst of runs does not keep requests waiting. */
  static async open(shared: Store, isWorker: boolean): Promise<Engine> {
    const store = shared.sibling();
    await store.transaction((transaction) => applyPending(transaction, RUN_MIGRATIONS));
    return new Engine(store, await Queue.open(store), isWorker);
  }

  /** Runs that start or resume from now on use this version. Those under way keep theirs. */
  async adopt(release: Release): Promise<Starter> {
    const starter = new Starter(this.queue, release.workflows);
    this.current = { ...release, starter, records: new Records(release.entities, this.store, starter) };
    try {
      if (!DBOS.isInitialized()) await this.launch();
      await this.registerQueues(release.workflows);
    } catch (error) {
      throw new SetupError(`The workflow engine cannot start on ${this.store.description}: ${messageOf(error)}`);
    }
    this.upkeep ??= this.keepUp();
    return starter;
  }

  /** Starts a run here and now, and gives its id. */
  async startHere(workflow: WorkflowDefinition, input: Row): Promise<string> {
    const id = randomUUID();
    await insertRun(this.store, id, workflow.name, pack(input), 'queued');
    await DBOS.startWorkflow(this.job, { workflowID: jobId(id, 0) })(id, 0);
    return id;
  }

  /** Steps that are under way may finish. Their runs go on with the next server. */
  async close(): Promise<void> {
    this.stopping.abort();
    for (const execution of this.active.keys()) execution.suspend();
    const drained = async (): Promise<void> => {
      await Promise.allSettled([...this.active.values(), this.upkeep]);
      await DBOS.shutdown();
      this.presence.withdraw();
      await this.queue.close();
      await this.store.close();
    };
    await Promise.race([drained(), setTimeout(DRAIN_MS, undefined, { ref: false })]);
  }

  private async launch(): Promise<void> {
    const { id: executorID } = this.presence;
    await this.presence.announce();
    DBOS.setConfig({
      ...engineSettings(this.store),
      ...ENGINE,
      executorID,
      useListenNotify: false,
      listenQueues: this.isWorker ? undefined : [],
    });
    // Two servers that create the engine's tables at once deadlock.
    await this.presence.alone(() => DBOS.launch());
  }

  private async registerQueues(workflows: WorkflowDefinition[]): Promise<void> {
    const limits = new Map<string, number>();
    for (const workflow of workflows) {
      const name = queueOf(workflow);
      if (workflow.concurrency) limits.set(name, Math.min(workflow.concurrency.limit, limits.get(name) ?? Infinity));
    }
    // Each queue is polled by itself, so many are polled less often.
    const minPollingIntervalMs = Math.max(POLL_MS, limits.size * 25);
    const onConflict = this.isWorker ? 'always_update' : 'never_update';
    await DBOS.registerQueue(DEFAULT_QUEUE, {
      workerConcurrency: RUNS_PER_SERVER,
      minPollingIntervalMs: POLL_MS,
      onConflict,
    });
    for (const [name, globalConcurrency] of limits)
      await DBOS.registerQueue(name, { globalConcurrency, minPollingIntervalMs, onConflict });
  }

  private async keepUp(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        await this.presence.announce();
        if (this.isWorker) await this.presence.requeueOrphans(this.jobs);
        if (this.isWorker) await this.current?.starter.deliverKept(this.store);
      } catch {
        // The database is away, which /readyz shows. The next round tries again.
      }
      await setTimeout(UPKEEP_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async takeJob(id: string, leg: number): Promise<void> {
    this.jobs.add(jobId(id, leg));
    await this.carryOut(id, leg).finally(() => this.jobs.delete(jobId(id, leg)));
  }

  /** To return is to tell DBOS that the job is done, so a job that is left for another server never does. */
  private async carryOut(id: string, leg: number): Promise<void> {
    const claim = this.stopping.signal.aborted ? await never : await persistently(() => claimRun(this.store, id, leg));
    if (!claim || !this.current) return;
    const { workflows, starter, ...parts } = this.current;
    const workflow = workflows.find(({ name }) => name === claim.workflow);
    if (!workflow) {
      const waiting: Progress = { status: 'waiting', until: Date.now() + UNKNOWN.retryMs, startsLeg: true };
      const failed: Progress = { status: 'failed', error: `The app no longer has the workflow '${claim.workflow}'.` };
      await this.settle(claim, undefined, claim.ageMs < UNKNOWN.patienceMs ? waiting : failed);
      return;
    }
    const execution = new Execution(claim, workflow, {
      ...parts,
      store: this.store,
      parks: this.isWorker && !workflow.concurrency,
      publish: ({ connection }, queue, payload) => starter.publish(connection, queue, payload),
    });
    if (this.stopping.signal.aborted) execution.suspend();
    const settled = execution.run().then((progress) => this.settle(claim, workflow, progress));
    this.active.set(execution, settled);
    const { status } = await settled.finally(() => this.active.delete(execution));
    if (status === 'queued' && this.stopping.signal.aborted) await never;
  }

  private async settle(claim: Claim, workflow: WorkflowDefinition | undefined, progress: Progress): Promise<Progress> {
    const { store, queue } = this;
    const { until, error } = progress;
    const park = (end: number): Promise<void> =>
      store.transaction(async (transaction) => {
        if (await setStatus(transaction, claim, progress))
          await queue.add(transaction, queueOf(workflow), claim.id, claim.leg + 1, end - Date.now());
      });
    await persistently<unknown>(() => (until === undefined ? setStatus(store, claim, progress) : park(until)));
    if (error !== undefined && this.isWorker)
      console.error(`The run ${claim.id} of ${claim.workflow} failed. ${error}`);
    return progress;
  }
}
