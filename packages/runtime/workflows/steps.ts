import type { Records } from '../database/records.ts';
import type { Row } from '../language/records.ts';
import type { StepHandler, Steps } from './definition.ts';
import { toMilliseconds } from './effects/duration.ts';
import type { Postage } from './effects/email.ts';
import { sendRequest } from './effects/http.ts';
import { StepFailure, type Recorder } from './journal.ts';
import type { Pace } from './pace.ts';

/** What the steps of one run can reach. */
export interface RunContext {
  runId: string;
  workflow: string;
  pace: Pace;
  postage: Postage;
  handlers: ReadonlyMap<string, StepHandler>;
  publish(records: Records, queue: string, payload: unknown): Promise<unknown>;
}

type Args<Name extends keyof Steps> = Parameters<Steps[Name]>;

/** What each kind of step does. */
export class StepRunner implements Steps {
  private readonly context: RunContext;
  private readonly recorder: Recorder;
  /** The positions in the loops around these steps, such as `[2][0]`. */
  private readonly round: string;

  constructor(context: RunContext, recorder: Recorder, round = '') {
    this.context = context;
    this.recorder = recorder;
    this.round = round;
  }

  value(...[id, compute]: Args<'value'>): Promise<unknown> {
    return this.recorder.step(id + this.round, 'value', compute);
  }

  run(...[id, name, action]: Args<'run'>): Promise<unknown> {
    return this.recorder.step(id + this.round, `run ${name}`, action);
  }

  /** The end is stored, so a restart does not begin the wait again. */
  async delay(...[id, fields]: Args<'delay'>): Promise<void> {
    const end = await this.recorder.step(id + this.round, 'delay', async () => {
      const { for: duration = 0 } = await fields();
      return new Date(Date.now() + toMilliseconds(duration, 'for'));
    });
    await this.context.pace.sleep(Number(end));
  }

  publish(...[id, fields]: Args<'publish'>): Promise<unknown> {
    return this.recorder.atomically(id + this.round, 'queue_publish', async (_, records) => {
      const { queue, payload } = await fields();
      if (typeof queue !== 'string' || queue === '') throw new TypeError("'queue' must be a name.");
      return this.context.publish(records, queue, payload);
    });
  }

  sendEmail(...[id, fields, bindings]: Args<'sendEmail'>): Promise<unknown> {
    return this.recorder.step(id + this.round, 'send_email', async (_, handover) => {
      const { sendEmail } = await import('./effects/email.ts');
      return sendEmail(await fields(), bindings, this.keyOf(id), this.context.postage, handover);
    });
  }

  request(...[id, fields]: Args<'request'>): Promise<unknown> {
    return this.recorder.step(id + this.round, 'http_request', async () => sendRequest(await fields(), this.keyOf(id)));
  }

  plugin(...[id, kind, fields, args, bindings]: Args<'plugin'>): Promise<unknown> {
    const { handlers, workflow } = this.context;
    const write = (...values: unknown[]): void => console.log(`[${workflow} ${kind}]`, ...values);
    const ctx = { log: Object.assign(write, { push: write }), bindings, key: this.keyOf(id) };
    return this.recorder.step(id + this.round, kind, async () => {
      const handler = handlers.get(kind) ?? (() => write("No plugin gives this step a 'run', so it does nothing."));
      return handler({ kind, id, fields: await fields(), args }, { ctx });
    });
  }

  async forEach(...[id, list, body]: Args<'forEach'>): Promise<void> {
    const items = await this.recorder.step(id + this.round, 'forEach', async () => {
      const given = (await list()) ?? [];
      if (typeof given !== 'object' || !(Symbol.iterator in given))
        throw new TypeError(`forEach needs a list, but got a value of type ${typeof given}.`);
      return Array.from(given as Iterable<unknown>);
    });
    for (const [index, item] of (items as unknown[]).entries())
      await body(new StepRunner(this.context, this.recorder, `${this.round}[${index}]`), item);
  }

  /** It waits for every branch, also after one has failed, so that none outlives its run. */
  async parallel(...[, groups]: Args<'parallel'>): Promise<Row> {
    const results = await Promise.allSettled(groups.map((group) => group(this)));
    const reasons = results.flatMap((result): unknown[] => (result.status === 'rejected' ? [result.reason] : []));
    if (reasons.length > 0) throw reasons.find((reason) => reason instanceof StepFailure) ?? reasons[0];
    return Object.fromEntries(
      results.flatMap((result) => (result.status === 'fulfilled' ? Object.entries(result.value) : [])),
    );
  }

  async transaction(...[id, group]: Args<'transaction'>): Promise<Row> {
    const { context, round } = this;
    return (await this.recorder.atomically(id + round, 'db_tx', (inside) =>
      group(new StepRunner(context, inside, round)),
    )) as Row;
  }

  private keyOf(id: string): string {
    return `${this.context.runId}.${id}${this.round}`;
  }
}
