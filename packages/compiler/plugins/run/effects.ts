import type { Finding } from '../../diagnostics/index.ts';
import type { Effects } from '../driver/driver.ts';
import type { Usage } from '../driver/runner.ts';
import type { Client } from '../session.ts';
import type { PluginBuild } from './request.ts';

/** What some plugin code has done beside its result, as it is stored for a replay. */
export interface Replayable {
  findings: Finding[];
  printed: Effects['printed'];
  texts: [file: string, text: string][];
  maybeDeclared: string[];
}

/** Brings the effects of plugin code into one build, whether that code runs or is replayed. */
export class BuildEffects implements Client {
  answers: Client['answers'] = {};
  /** Of the last call. */
  latest: Effects | undefined;
  uncacheable: Effects['uncacheable'];
  /** For each plugin, by hook, summed over this build's calls. */
  readonly usage: Map<string, Usage>[] = [];
  private readonly build: PluginBuild;
  private readonly recordings = new Set<Replayable>();

  constructor(build: PluginBuild) {
    this.build = build;
  }

  take(effects: Effects | undefined, failure: Finding | undefined): void {
    const { inputs, reporter } = this.build;
    this.latest = effects;
    if (effects) {
      const { findings, printed } = effects;
      this.uncacheable ??= effects.uncacheable;
      const taken = { findings, printed, texts: [...effects.texts], maybeDeclared: [...effects.maybeDeclared] };
      this.apply(taken);
      for (const recording of this.recordings) {
        recording.findings = recording.findings.concat(findings);
        recording.printed = recording.printed.concat(printed);
        recording.texts = recording.texts.concat(taken.texts);
        recording.maybeDeclared = recording.maybeDeclared.concat(taken.maybeDeclared);
      }
      for (const recordedInput of effects.recordedInputs.concat(effects.recordedAssetInputs)) inputs.add(recordedInput);
      effects.usage.forEach((byHook, index) => this.addUsage(index, byHook));
    }
    if (failure) reporter.add(failure);
  }

  async record<Value>(work: () => Promise<Value>): Promise<{ value: Value; effects: Replayable }> {
    const effects: Replayable = { findings: [], printed: [], texts: [], maybeDeclared: [] };
    this.recordings.add(effects);
    try {
      return { value: await work(), effects };
    } finally {
      this.recordings.delete(effects);
    }
  }

  /** All but the printed text. That waits for the end of the build, when it is certain that the code did not run after all. */
  apply({ findings, texts, maybeDeclared }: Replayable): void {
    const { reporter } = this.build;
    for (const finding of findings) reporter.add(finding);
    for (const [file, text] of texts) this.build.texts.set(file, text);
    for (const word of maybeDeclared) reporter.maybeDeclared.add(word);
  }

  print({ printed }: Replayable): void {
    const { onOutput } = this.build.request;
    for (const { stream, text } of printed) {
      if (onOutput) onOutput(text);
      else process[stream].write(text);
    }
  }

  private addUsage(index: number, byHook: Map<string, Usage>): void {
    const sums = (this.usage[index] ??= new Map<string, Usage>());
    for (const [hook, { ms, kilobytes }] of byHook) {
      const sum = sums.get(hook);
      sums.set(hook, { ms: ms + (sum?.ms ?? 0), kilobytes: kilobytes + (sum?.kilobytes ?? 0) });
    }
  }
}
