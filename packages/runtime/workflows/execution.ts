import type { Store } from '../database/connection.ts';
import type { Records } from '../database/records.ts';
import { RequestError, messageOf } from '../errors.ts';
import type { Row } from '../language/records.ts';
import type { WorkflowDefinition } from './definition.ts';
import { checkInput } from './inputs.ts';
import { Journal, StepFailure, type Attempt } from './journal.ts';
import { Pace, Suspended } from './pace.ts';
import { persistently } from './persist.ts';
import { setStatus, type Claim, type Progress } from './runs.ts';
import { StepRunner, type RunContext } from './steps.ts';
import { unpack } from './values.ts';

/** A run that takes its server down each time must not do so for ever. */
const MAX_INTERRUPTIONS = 10;

interface Surroundings extends Pick<RunContext, 'postage' | 'handlers' | 'publish'> {
  store: Store;
  records: Records;
  /** Whether a long wait sends the run back to the queue. Otherwise it waits here, and keeps its place. */
  parks: boolean;
}

/** One server's turn at one run: its code is run from the top, past the steps that are on record. */
export class Execution {
  private readonly claim: Claim;
  private readonly workflow: WorkflowDefinition;
  private readonly around: Surroundings;
  private readonly pace = new Pace((until) => this.onIdle(until));
  private lastNote: Promise<unknown> = Promise.resolve();
  private wakeUp: NodeJS.Timeout | undefined;

  constructor(claim: Claim, workflow: WorkflowDefinition, around: Surroundings) {
    this.claim = claim;
    this.workflow = workflow;
    this.around = around;
  }

  /** Lets the steps that are under way finish, and starts no more. */
  suspend(): void {
    this.pace.halt(new Suspended());
  }

  async run(): Promise<Progress> {
    try {
      const failure = this.earlierFailure() ?? (await this.runSteps());
      if (!failure) return { status: 'succeeded' };
      await this.recover(failure);
      return { status: 'failed', error: `${failure.step === '' ? '' : `Step ${failure.step}: `}${failure.message}` };
    } catch (error) {
      if (!(error instanceof Suspended)) throw error;
      return error.until === undefined
        ? { status: 'queued' }
        : { status: 'waiting', until: error.until, startsLeg: true };
    } finally {
      clearTimeout(this.wakeUp);
      await this.lastNote;
    }
  }

  /** A run that was cut off in its error handlers must not go back to its steps. */
  private earlierFailure(): StepFailure | undefined {
    for (const { id, label, result } of this.claim.entries.filter((entry) => entry.id.includes('!'))) {
      const { error, retryAt } = unpack(result) as Attempt;
      if (retryAt === undefined) return new StepFailure(`${id.replace(/!.*/, '')} (${label})`, error);
    }
    return this.claim.interruptions > MAX_INTERRUPTIONS
      ? new StepFailure('', `Its server died ${this.claim.interruptions} times while it ran.`)
      : undefined;
  }

  private async runSteps(): Promise<StepFailure | undefined> {
    const { claim, workflow, around, pace } = this;
    const journal = new Journal(claim, around, pace, workflow.retry);
    const steps = new StepRunner({ ...around, runId: claim.id, workflow: workflow.name, pace }, journal);
    try {
      await workflow.run(steps, checkInput(workflow, unpack(claim.input) as Row));
      return undefined;
    } catch (error) {
      if (error instanceof Suspended) throw error;
      if (error instanceof StepFailure) return error;
      return new StepFailure('', `${error instanceof RequestError ? 'The input ' : ''}${messageOf(error)}`);
    }
  }

  /** Each handler gets one attempt, and one that fails does not stop the next. */
  private async recover({ message, step }: StepFailure): Promise<void> {
    const { claim, workflow, around } = this;
    const error = Object.assign(new Error(message), { step, input: unpack(claim.input) });
    for (const [index, [name, action]] of workflow.recover.entries()) {
      try {
        const journal = new Journal(claim, around, new Pace(() => undefined), undefined);
        await journal.step(`on_error.${index + 1}`, `run ${name}`, async () => action(error));
      } catch (failure) {
        if (!(failure instanceof StepFailure)) throw failure;
        console.error(`The error handler ${name} of ${workflow.name} failed: ${failure.message}`);
      }
    }
  }

  private onIdle(until: number): void {
    if (this.around.parks) return this.pace.halt(new Suspended(until));
    const note = (progress: Progress): void => {
      this.lastNote = this.lastNote.then(() => persistently(() => setStatus(this.around.store, this.claim, progress)));
    };
    note({ status: 'waiting', until });
    clearTimeout(this.wakeUp);
    this.wakeUp = setTimeout(() => note({ status: 'running' }), Math.min(until - Date.now(), 2 ** 31 - 1));
  }
}
