import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import type { Surroundings } from '../../cache/index.ts';
import type { Phase, Reply } from '../driver/calls.ts';
import type { DriverSettings } from '../driver/driver.ts';
import { failed, timedOut, type Activity, type PluginFailure } from '../driver/runner.ts';
import type { InstanceOptions } from './index.ts';
import { ActivityClock } from './activity-clock.ts';
import type { Connection, HostMessage, WorkerMessage } from './protocol.ts';
import { createQuestionLine, sendAnswer, type QuestionLine } from './questions.ts';

/** The driver's own timer gives the better message, so it gets the first chance. */
const GRACE_MS = 250;
/** A reset takes milliseconds, unless a plugin's timer has the thread in an endless loop. */
const RESET_TIMEOUT_MS = 2000;

/** What a thread has while it serves an instance. */
interface Lease {
  settings: DriverSettings;
  options: InstanceOptions;
  activities: Map<number, Activity>;
  /** The calls in progress, by id. */
  calls: Map<number, (reply: Reply) => void>;
  hasFailed: boolean;
}

/** The compiler's side of a worker that serves one instance at a time. It keeps the process alive only while it is awaited. */
export class PluginThread {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly questions: QuestionLine;
  private readonly clock = new ActivityClock();
  private lease: Lease | undefined;
  private lastCallId = 0;
  private watchdog: NodeJS.Timeout | undefined;
  private onReset: ((isReusable: boolean) => void) | undefined;
  /** Set once the thread is of no more use. It makes the failure of each call from then on. */
  private death: ((activity: Activity) => PluginFailure) | undefined;

  constructor(env: Surroundings['env'], mayBeReused: boolean) {
    const { port1, port2 } = new MessageChannel();
    const line = createQuestionLine();
    this.port = port1;
    this.questions = line.compiler;
    this.worker = new Worker(new URL('plugin-worker.cjs', import.meta.url), {
      workerData: { port: port2, questions: line.worker, clock: this.clock.memory, mayBeReused } satisfies Connection,
      transferList: [port2, line.worker.port],
      env: { ...env },
      execArgv: [],
    });
    this.port.on('message', (message: WorkerMessage) => this.receive(message));
    this.worker.on('error', (error) => this.crash(error));
    this.worker.on('exit', () => this.crash('it ended its thread.'));
    this.rest();
  }

  get isAlive(): boolean {
    return this.death === undefined;
  }

  open(settings: DriverSettings, options: InstanceOptions): void {
    this.send({
      kind: 'open',
      settings: { ...settings, around: { ...settings.around, env: { ...settings.around.env } } },
    });
    this.lease = { settings, options, activities: new Map(), calls: new Map(), hasFailed: false };
  }

  async call(phase: Phase, args: unknown[]): Promise<Reply> {
    const { lease, death } = this;
    if (!lease) throw new Error('A plugin thread was called before it was opened.');
    if (death) return { failure: death(this.latestActivity(lease)).finding };
    const id = ++this.lastCallId;
    // A plugin's timer may have the thread in an endless loop. Otherwise the thread stops the clock as it takes the call.
    if (lease.calls.size === 0 && lease.activities.size > 0) this.clock.start(this.clock.activityId);
    this.send({ kind: 'call', id, phase, args });
    if (lease.calls.size === 0) {
      this.worker.ref();
      this.watch(lease.settings.limits.timeoutMs);
    }
    return new Promise((resolve) => lease.calls.set(id, resolve));
  }

  /** Ends the lease, and says whether the thread is as good as a new one. If it is not, it has to be ended. */
  async reset(): Promise<boolean> {
    const { lease } = this;
    if (!lease || lease.hasFailed || lease.calls.size > 0 || this.death) return false;
    this.send({ kind: 'reset' });
    this.worker.ref();
    const isReusable = await new Promise<boolean>((resolve) => {
      this.onReset = resolve;
      this.watchdog = setTimeout(() => resolve(false), RESET_TIMEOUT_MS);
    });
    if (!isReusable || !this.isAlive) return false;
    this.lease = undefined;
    this.rest();
    return true;
  }

  async end(): Promise<void> {
    this.crash('its thread was ended.');
    await this.worker.terminate();
  }

  private send(message: HostMessage): void {
    this.port.postMessage(message);
  }

  private receive(message: WorkerMessage): void {
    const { lease } = this;
    switch (message.kind) {
      case 'activity':
        lease?.activities.set(message.id, message.activity);
        return;
      case 'question':
        return sendAnswer(this.questions, message.id, () => {
          if (!lease || this.death) throw new Error('The build has ended.');
          return lease.options.answer(message.question);
        });
      case 'output':
        if (lease?.options.onOutput) lease.options.onOutput(message.text);
        else process[message.stream].write(message.text);
        return;
      case 'reply':
        return lease && this.settle(lease, message.id, message.reply);
      case 'crash':
        return this.crash(message.cause);
      case 'reset':
        return this.onReset?.(message.isReusable);
    }
  }

  private settle(lease: Lease, id: number, reply: Reply): void {
    const resolve = lease.calls.get(id);
    if (!resolve) return;
    lease.calls.delete(id);
    if (reply.failure) lease.hasFailed = true;
    if (lease.calls.size === 0) this.rest();
    resolve(reply);
  }

  /** Sleeps until the running plugin code could be overdue, and then looks again. */
  private watch(timeoutMs: number, delayMs = timeoutMs + GRACE_MS): void {
    this.watchdog = setTimeout(() => {
      const remainingMs = timeoutMs + GRACE_MS - this.clock.elapsedMs;
      if (remainingMs > 0) this.watch(timeoutMs, remainingMs);
      else this.die((activity) => timedOut(activity, timeoutMs));
    }, delayMs);
  }

  private crash(cause: unknown): void {
    this.die((activity) => failed(activity, cause));
  }

  private die(death: (activity: Activity) => PluginFailure): void {
    if (this.death) return;
    this.death = death;
    // What the thread printed last, and the name of its activity, may still be queued.
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port))
      this.receive(next.message as WorkerMessage);
    const { lease } = this;
    if (lease) {
      const failure = death(this.latestActivity(lease)).finding;
      for (const id of lease.calls.keys()) this.settle(lease, id, { failure });
    }
    this.onReset?.(false);
    this.rest();
    // It may be in an endless loop, and its instance may stay open for long.
    void this.worker.terminate();
  }

  private latestActivity({ activities, settings }: Lease): Activity {
    return activities.get(this.clock.activityId) ?? { subject: 'A plugin', hook: 'load', loc: settings.projectLoc };
  }

  private rest(): void {
    clearTimeout(this.watchdog);
    this.port.unref();
    // The end of a dying thread is awaited.
    if (this.isAlive) this.worker.unref();
  }
}
