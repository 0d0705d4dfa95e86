import type { Inputs } from '../cache/inputs.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import type { Phase } from './driver/calls.ts';
import type { Loaded, PluginDriver } from './driver/driver.ts';
import type { Usage } from './driver/runner.ts';
import type { PluginInstance } from './host/index.ts';
import type { PluginReport } from './performance.ts';

/** A plugin has failed, and that has been reported. */
export class PluginsStopped extends Error {}

/** The compiler's side of one build's plugins. */
export class PluginSession {
  loaded: Loaded = { plugins: [], stepKinds: [], tokens: [] };
  readonly host: PluginInstance;
  private readonly inputs: Inputs;
  private readonly reporter: Reporter;
  private readonly texts: Map<string, string>;
  private usage: Map<string, Usage>[] = [];

  constructor(host: PluginInstance, inputs: Inputs, reporter: Reporter, texts: Map<string, string>) {
    this.host = host;
    this.inputs = inputs;
    this.reporter = reporter;
    this.texts = texts;
  }

  async call<Name extends Phase>(
    phase: Name,
    ...args: Parameters<PluginDriver[Name]>
  ): Promise<Awaited<ReturnType<PluginDriver[Name]>>> {
    const { value, failure, effects } = await this.host.call(phase, args);
    if (effects) {
      for (const finding of effects.findings) this.reporter.add(finding);
      for (const sighting of effects.sightings) this.inputs.add(sighting);
      for (const [file, text] of effects.texts) this.texts.set(file, text);
      for (const word of effects.maybeDeclared) this.reporter.maybeDeclared.add(word);
      this.usage = effects.usage;
    }
    if (!failure) return value as Awaited<ReturnType<PluginDriver[Name]>>;
    this.reporter.add(failure);
    throw new PluginsStopped();
  }

  /** The plugins, with what they have used so far. */
  reports(hookWarnMs = Infinity): PluginReport[] {
    const { plugins, stepKinds } = this.loaded;
    return plugins.map((plugin, index) => ({
      ...plugin,
      stepKinds: stepKinds.filter((step) => step.plugin === plugin.name).map(({ kind }) => kind),
      usage: new Map(this.usage[index]),
      slowHooks: [...(this.usage[index] ?? [])].filter(([, { ms }]) => ms > hookWarnMs).map(([hook]) => hook),
    }));
  }

  async close(): Promise<void> {
    await this.host.close();
  }
}
