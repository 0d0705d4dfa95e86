import { inspect } from 'node:util';
import type { Loc } from '../../ast/index.ts';
import { unobserved } from '../../base/index.ts';
import type { Inputs } from '../../cache/index.ts';
import type { Finding, Reporter, Thrown } from '../../diagnostics/index.ts';
import { withSourceNames } from '../../loader/index.ts';
import { attributeImports } from './import-hooks.ts';
import { Interrupted, interruptibly } from './interrupt.ts';
import { observing, stopObserving } from './observe.ts';
import type { Recording } from './recording.ts';
import type { UserCode } from './user-code.ts';

/** Whose code is running, and what it is doing. */
export interface Activity {
  /** `Plugin 'x'`, or a configuration's file name. */
  subject: string;
  /** A hook's name, or `load`. */
  hook: string;
  /** Where the plugin is named, for when its own line is not known. */
  loc: Loc;
  isTool?: boolean;
}

/** Ends the plugins' part of a build. */
export class PluginFailure extends Error {
  readonly finding: Finding;

  constructor(rule: Finding['rule'], loc: Loc, message: string, thrown: Thrown[] = []) {
    super(message);
    this.finding = { rule, loc, message, ...(thrown.length > 0 && { thrown }) };
  }
}

export interface Limits {
  timeoutMs: number;
  /** Set when memory is to be measured, which costs time. */
  measureMemory: boolean;
}

export interface Usage {
  ms: number;
  kilobytes: number;
}

function during({ hook }: Activity): string {
  return hook === 'load' ? 'while loading' : `in ${hook}`;
}

export function timedOut(activity: Activity, timeoutMs: number): PluginFailure {
  const fix =
    'Make it finish sooner, or raise pluginTimeoutMs under [performance] in Locus.toml, or LOCUS_PLUGIN_TIMEOUT_MS.';
  return new PluginFailure(
    'plugin-failed',
    activity.loc,
    `${activity.subject} timed out ${during(activity)}, after ${timeoutMs} ms. ${fix}`,
  );
}

export function failed(activity: Activity, error: unknown, loc = activity.loc, thrown?: Thrown[]): PluginFailure {
  const cause =
    error instanceof Error
      ? `${error.name === 'Error' ? '' : `${error.name}: `}${withSourceNames(error.message)}`
      : typeof error === 'string'
        ? error
        : inspect(error);
  return new PluginFailure(
    activity.hook === 'load' ? 'plugin-load' : 'plugin-failed',
    loc,
    `${activity.subject} failed ${during(activity)}: ${cause}`,
    thrown,
  );
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

function usedKilobytes(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1024;
}

export interface RunnerParts {
  inputs: Inputs;
  reporter: Reporter;
  userCode: UserCode;
  limits: Limits;
  recording: Recording;
  /** Told when plugin code starts, and when it has ended. */
  onActivity?: (activity: Activity | undefined) => void;
}

/** Arming the timer costs more than most hooks do, so calls share one for this long. */
const SLICE_MS = 20;

/** The one place where plugin code is called: observed, timed, and with its errors tagged. */
export class Runner {
  readonly parts: RunnerParts;
  /** The latest, also after it has ended. */
  activity: Activity | undefined;
  private isGuarded = false;
  private readonly compilerUsage: Usage = { ms: 0, kilobytes: 0 };

  constructor(parts: RunnerParts) {
    this.parts = parts;
  }

  /** Gives a promise only if the code does: hooks run thousands of times, and most are synchronous. */
  run(activity: Activity, code: () => unknown, usage?: Usage): unknown {
    const { inputs, limits, recording, userCode, onActivity } = this.parts;
    onActivity?.(activity);
    this.activity = activity;
    const memory = usage && limits.measureMemory ? usedKilobytes() - this.compilerUsage.kilobytes : undefined;
    const start = this.pluginTime();
    const finish = (result: unknown): unknown => {
      const ms = this.pluginTime() - start;
      onActivity?.(undefined);
      if (usage) usage.ms += ms;
      if (usage && memory !== undefined)
        usage.kilobytes += Math.max(0, usedKilobytes() - this.compilerUsage.kilobytes - memory);
      if (ms > limits.timeoutMs) throw timedOut(activity, limits.timeoutMs);
      return result;
    };
    const { moduleInputs } = userCode;
    const scope = { inputs, recording, moduleInputs, name: activity.subject, isTool: activity.isTool };
    const endImports = attributeImports(scope);
    let result: unknown;
    try {
      result = this.guarded(() => observing(scope, code));
    } catch (error) {
      endImports();
      throw this.failure(error);
    }
    if (isThenable(result)) return this.settle(activity, result).finally(endImports).then(finish);
    endImports();
    return finish(result);
  }

  /** Takes a series that yields what `run` gives, and hands each result back to it once that is there. */
  async drive(series: Generator<unknown, void>): Promise<void> {
    for (let step: IteratorResult<unknown> = { done: false, value: undefined }; !step.done;) {
      const result: unknown = await step.value;
      step = this.guarded(() => {
        const end = performance.now() + SLICE_MS;
        let next = series.next(result);
        while (!next.done && !isThenable(next.value) && performance.now() < end) next = series.next(next.value);
        return next;
      });
    }
  }

  /** For the compiler's own work inside a hook, such as making the nodes that it reads. That counts for no plugin. */
  forCompiler<Result>(work: () => Result): Result {
    const { measureMemory } = this.parts.limits;
    const start = this.pluginTime();
    const memory = measureMemory ? usedKilobytes() - this.compilerUsage.kilobytes : 0;
    try {
      return unobserved(work);
    } finally {
      this.compilerUsage.ms = performance.now() - start;
      if (measureMemory) this.compilerUsage.kilobytes = usedKilobytes() - memory;
    }
  }

  failure(error: unknown): unknown {
    if (error instanceof PluginFailure || !this.activity) return error;
    const { userCode } = this.parts;
    return failed(this.activity, error, userCode.locate(error), userCode.describe(error));
  }

  /** The line of plugin code that is calling, or else where the plugin is named. */
  caller(fallback: Loc): Loc {
    return this.parts.userCode.locate(new Error('here')) ?? fallback;
  }

  /** A clock that stands still during `forCompiler`. */
  private pluginTime(): number {
    return performance.now() - this.compilerUsage.ms;
  }

  /** Ends code that never returns. */
  private guarded<Result>(work: () => Result): Result {
    // A host that is told of each activity can end the whole thread, which spares each call a timer thread of its own.
    if (this.isGuarded || this.parts.onActivity) return work();
    const { timeoutMs } = this.parts.limits;
    this.isGuarded = true;
    try {
      return interruptibly(work, timeoutMs + SLICE_MS);
    } catch (error) {
      if (!(error instanceof Interrupted) || !this.activity) throw error;
      stopObserving();
      throw timedOut(this.activity, timeoutMs);
    } finally {
      this.isGuarded = false;
    }
  }

  private async settle(activity: Activity, pending: PromiseLike<unknown>): Promise<unknown> {
    const { timeoutMs } = this.parts.limits;
    let timer: NodeJS.Timeout | undefined;
    const expired = new Promise((_, reject) => {
      timer = setTimeout(() => reject(timedOut(activity, timeoutMs)), timeoutMs);
    });
    try {
      return await Promise.race([pending, expired]);
    } catch (error) {
      throw this.failure(error);
    } finally {
      clearTimeout(timer);
    }
  }
}
