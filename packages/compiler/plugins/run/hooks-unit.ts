import { inputKey, type RecordedInput } from '../../cache/index.ts';
import { fingerprintOf, type Item, type Stage } from '../../engine/index.ts';
import type { Artifact } from '../../output/index.ts';
import type { OutputReads } from '../driver/program-hooks.ts';
import type { ProgramRead } from '../driver/questions.ts';
import type { PluginSession } from '../session.ts';
import type { Replayable } from './effects.ts';
import type { LoadUnit } from './load-unit.ts';
import type { PluginBuild } from './request.ts';
import { fitsInGraph, fromStored, toArtifact, toStored, type StoredArtifact } from './stored-artifacts.ts';

interface HooksRecord {
  /** By the name of the step. A build that stopped at an error has left only the first. */
  steps: Record<string, { value: unknown; effects: Replayable }>;
  recordedInputs: RecordedInput[];
  /** For each part of the build that was read, the subjects of the plugins that read it. */
  readers: [ProgramRead, string[]][];
  stateKey?: string;
}

/** Why the hooks have run. */
export interface RunCauses {
  /** The parts of the build that have changed, with the subjects of the plugins that had read each. */
  reads: [ProgramRead, string[]][];
  recordedInputs: RecordedInput[];
  /** A cause that is no plugin's in particular. */
  general?: string;
}

/** What the last step leaves. */
interface Generated {
  artifacts: StoredArtifact[];
  read: OutputReads;
  /** Of all that `read` names. */
  readKey: string;
}

const LAST_STEP = 'afterGenerate';
/** Plugins that read more have to run after nearly any edit, so recording their files would only cost time. */
const MAX_RECORDED_OUTPUTS = 1000;

type Step<Value> = (session: PluginSession) => Promise<Value>;

/**
 * The hooks for the whole program. They may share state, so they are one unit: all run, or all are replayed. A replay
 * that comes to a step which was not recorded runs the steps before it after all, to give the plugins their state.
 */
export class HooksUnit {
  /** Undefined while they are being replayed. */
  causes: RunCauses | undefined;
  /** Why this run will not be replayed, if it will not. */
  mustRunAgain: string | undefined;
  private readonly build: PluginBuild;
  private readonly load: LoadUnit;
  private readonly stage: Stage<HooksRecord>;
  private readonly item: Item;
  private readonly read: (key: string) => void;
  private readonly fingerprint: (read: ProgramRead) => string | undefined;
  private record: HooksRecord = { steps: {}, recordedInputs: [], readers: [] };
  /** The steps that have been replayed. */
  private readonly replayed: [name: string, step: Step<unknown>][] = [];

  constructor(build: PluginBuild, load: LoadUnit, isWhole: boolean, fingerprint: HooksUnit['fingerprint']) {
    const { graph, inputs } = build;
    this.build = build;
    this.load = load;
    this.fingerprint = fingerprint;
    // Typing goes back and forth between the two, and each keeps its own record.
    this.stage = graph.stage(isWhole ? 'run plugins' : 'run plugins despite syntax errors');
    this.item = { key: load.record.id };
    this.read = graph.tracker.provide('program', (read) => fingerprint(read as ProgramRead));
    const earlier = load.record.mustRun ? undefined : this.stage.earlier(this.item);
    if (!earlier) {
      this.causes = { reads: [], recordedInputs: load.changed ?? [], general: load.record.mustRun };
      return;
    }
    const reads = earlier.value.readers.filter(([read]) => earlier.changed.some(({ key }) => key === read));
    const recordedInputs = earlier.value.recordedInputs.filter((recordedInput) => !inputs.holds(recordedInput));
    if (reads.length + recordedInputs.length > 0) this.causes = { reads, recordedInputs };
    else {
      this.record = earlier.value;
      for (const recordedInput of earlier.value.recordedInputs) inputs.add(recordedInput);
    }
  }

  /** Equal for two builds in which the first step has read the same, and so has left the plugins in the same state. */
  get stateKey(): string {
    return this.record.stateKey ?? '';
  }

  /** The value has to be one that JSON can hold. */
  async step<Value>(
    name: string,
    step: Step<Value>,
    whyMissing = 'the last run stopped before the end',
  ): Promise<Value> {
    const recorded = this.causes ? undefined : this.record.steps[name];
    if (!recorded) return this.run(await this.running({ general: whyMissing }), name, step);
    this.replayed.push([name, step]);
    this.load.effects.apply(recorded.effects);
    return recorded.value as Value;
  }

  /** For work that is replayed by other means, and has to be repeated if the hooks after it run after all. */
  skip(name: string, step: Step<unknown>): void {
    this.replayed.push([name, step]);
  }

  /** Makes the hooks depend on something that their instance has seen without asking for it. */
  dependOn(read: ProgramRead, recordedInputs: RecordedInput[]): void {
    if (!this.causes) return;
    this.record.readers.push([read, []]);
    this.record.recordedInputs = this.record.recordedInputs.concat(recordedInputs);
  }

  /** The instance on which the steps so far have run. */
  async running(causes: Partial<RunCauses>): Promise<PluginSession> {
    const session = await this.load.fresh();
    if (this.causes) return session;
    this.causes = { reads: [], recordedInputs: [], ...causes };
    this.record = { steps: {}, recordedInputs: [], readers: [] };
    for (const [name, step] of this.replayed.splice(0)) await this.run(session, name, step);
    return session;
  }

  /**
   * The last step. Gives what the plugins have written, changed and taken away. Only now can it be told whether the
   * generated files that they had read are the same.
   */
  async afterGenerate(fingerprint: (read: OutputReads) => string): Promise<readonly Artifact[]> {
    const earlier = this.causes ? undefined : (this.record.steps[LAST_STEP]?.value as Generated | undefined);
    if (earlier && earlier.readKey !== fingerprint(earlier.read))
      await this.running({ reads: this.record.readers.filter(([read]) => read === 'outputs') });
    let unstored: Artifact[] | undefined;
    const { artifacts } = await this.step(LAST_STEP, async (session): Promise<Generated> => {
      const { written, read } = await session.call('afterGenerate');
      if (!fitsInGraph(written)) this.mustRunAgain = 'their artifacts are too large to keep';
      if ((read.paths?.length ?? 0) > MAX_RECORDED_OUTPUTS)
        this.mustRunAgain = 'they read too many generated files to keep';
      if (!this.mustRunAgain) return { artifacts: written.map(toStored), read, readKey: fingerprint(read) };
      unstored = written.map(toArtifact);
      return { artifacts: [], read, readKey: '' };
    });
    return (
      unstored ?? this.build.graph.memo.once('artifacts of the hooks', [artifacts], () => artifacts.map(fromStored))
    );
  }

  /** Leaves a record of a run for the next build, or prints what a replay has left unprinted. */
  finish(hasFailed: boolean): void {
    const { record } = this;
    if (!this.causes) {
      for (const [name] of this.replayed) if (record.steps[name]) this.load.effects.print(record.steps[name].effects);
    } else if (hasFailed || this.mustRunAgain || this.load.record.mustRun) this.stage.clear();
    else {
      this.stage.replace(this.item, () => {
        for (const [read] of record.readers) this.read(read);
        return record;
      });
    }
  }

  private async run<Value>(session: PluginSession, name: string, step: Step<Value>): Promise<Value> {
    const { record, load } = this;
    const done = await load.effects.record(() => step(session));
    const { reads = new Map<ProgramRead, Set<string>>(), recordedInputs = [], sideEffect } = load.effects.latest ?? {};
    const readers = new Map([...record.readers, ...Array.from(reads, ([read, by]) => [read, [...by]] as const)]);
    const byKey = new Map(
      [...record.recordedInputs, ...recordedInputs].map((recordedInput) => [inputKey(recordedInput), recordedInput]),
    );
    record.steps[name] = done;
    record.readers = Array.from(readers, ([read, by]) => [read, [...by]]);
    record.recordedInputs = [...byKey.values()];
    record.stateKey ??= fingerprintOf([
      record.readers.map(([read]) => [read, this.fingerprint(read)]),
      record.recordedInputs.map((input) => `${inputKey(input)} ${input.seen}`).sort(),
    ]);
    if (sideEffect) this.mustRunAgain = `one of the plugins ${sideEffect}, which cannot be replayed`;
    return done.value;
  }
}
