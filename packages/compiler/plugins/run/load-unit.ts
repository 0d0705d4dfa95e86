import { randomUUID } from 'node:crypto';
import { inputKey, type RecordedInput } from '../../cache/index.ts';
import { fingerprintOf, type Item, type Stage } from '../../engine/index.ts';
import type { LoadResult } from '../driver/driver.ts';
import { PluginHost } from '../host/index.ts';
import { PluginSession, PluginsStopped, type Client } from '../session.ts';
import type { PluginSettings } from '../settings.ts';
import { checkSchemas } from '../step-schemas.ts';
import { BuildEffects, type Replayable } from './effects.ts';
import type { PluginBuild } from './request.ts';

/** What loading the plugins gave, with `setup` and `buildStart`. */
interface LoadRecord {
  /** New whenever something that the load had read has changed. All other work of plugins belongs to one such id. */
  id: string;
  /** Of all that it has read, and so equal for two loads that cannot differ. */
  key: string;
  loaded: LoadResult;
  recordedInputs: RecordedInput[];
  effects: Replayable;
  /** Why the plugins have to run in every build, if they do. */
  mustRun?: string;
  /** Set if their results may follow from more than their inputs, so that no later build can use any of them. */
  isUncacheable?: boolean;
}

export interface LoadOptions {
  configs: string[];
  settings: PluginSettings;
  inThisThread: boolean;
}

/** A project's plugins. They are loaded only once some hook has to run, if the graph knows what loading gives. */
export class LoadUnit {
  readonly effects: BuildEffects;
  /** What has changed since the plugins were last loaded. Undefined if that was never. */
  changed: RecordedInput[] | undefined;
  private readonly build: PluginBuild;
  private readonly options: LoadOptions;
  private readonly stage: Stage<LoadRecord>;
  private readonly item: Item;
  private readonly ownHost = new PluginHost({ singleBuild: true });
  private current: LoadRecord | undefined;
  /** The instance that this build has started. */
  private started: PluginSession | undefined;
  private isNew = false;

  constructor(build: PluginBuild, options: LoadOptions) {
    const { projectRoot, outDir, mode } = build.inputs.around;
    this.build = build;
    this.options = options;
    this.effects = new BuildEffects(build);
    this.stage = build.graph.stage('load plugins');
    this.item = { key: fingerprintOf([projectRoot, outDir, mode, process.version]) };
  }

  get record(): LoadRecord {
    if (!this.current) throw new Error('The plugins have not been loaded.');
    return this.current;
  }

  /** The instance that this build has started, or else the one that a watcher has kept. */
  get session(): PluginSession | undefined {
    const kept = this.build.request.keptPlugins?.session;
    const session = this.started ?? (kept?.loadId === this.current?.id ? kept?.session : undefined);
    if (session) session.client = this.effects;
    return session?.isOpen ? session : undefined;
  }

  /** Replays the last load if all that it read is the same, and otherwise loads the plugins. */
  async load(): Promise<void> {
    const { inputs, reporter, request } = this.build;
    const earlier = request.plugins?.length ? undefined : this.stage.earlier(this.item)?.value;
    this.changed = earlier?.recordedInputs.filter((recordedInput) => !inputs.holds(recordedInput));
    const isValid = this.changed?.length === 0 && !earlier?.isUncacheable;
    if (earlier && isValid && !earlier.mustRun) {
      this.current = earlier;
      for (const recordedInput of earlier.recordedInputs) inputs.add(recordedInput);
      this.effects.apply(earlier.effects);
      return;
    }
    const reported = reporter.findings.length;
    const { value, effects } = await this.effects.record(() => this.startSession());
    const { loaded } = value;
    checkSchemas(loaded.stepKinds, reporter);
    // The compiler's side of loading reports too.
    effects.findings = reporter.findings.slice(reported);
    this.current = {
      id: earlier && isValid ? earlier.id : randomUUID(),
      key: '',
      loaded,
      recordedInputs: [],
      effects,
    };
    this.isNew = true;
  }

  /** The last step of loading, for a build that goes on to the sources. */
  async buildStart(): Promise<void> {
    const { record, started } = this;
    if (!this.isNew || !started) return;
    const { effects } = await this.effects.record(() => started.call('buildStart'));
    record.effects.findings = record.effects.findings.concat(effects.findings);
    record.effects.printed = record.effects.printed.concat(effects.printed);
    record.recordedInputs = this.build.inputs.all;
    // esbuild reads files in no fixed order.
    record.key = fingerprintOf(record.recordedInputs.map((input) => `${inputKey(input)} ${input.seen}`).sort());
    record.mustRun = this.reasonToAlwaysRun();
    record.isUncacheable = this.effects.uncacheable !== undefined;
    this.stage.replace(this.item, () => record);
  }

  /** An instance on which no earlier build has called a hook. */
  async fresh(): Promise<PluginSession> {
    if (this.started) return this.started;
    const { session } = await this.startSession();
    await session.call('buildStart');
    this.build.endStage('load plugins');
    return session;
  }

  /** For hooks that keep no state. */
  async any(): Promise<PluginSession> {
    const { inputs } = this.build;
    const { session } = this;
    if (!session || session === this.started) return this.fresh();
    // A plugin may read a file once and remember it, so a kept instance is only as current as what it has read.
    const isCurrent = session.recordedInputs.every((recordedInput) => inputs.holds(recordedInput));
    return isCurrent ? session : this.fresh();
  }

  /** Calls `work` with one more instance, whose effects reach no build. */
  async withSpare<Value>(work: (session: PluginSession) => Promise<Value>): Promise<Value> {
    const client = { answers: this.effects.answers, take: () => undefined };
    const session = await this.open(client, { isolated: true, onOutput: () => undefined });
    try {
      await this.loadInto(session);
      await session.call('buildStart');
      return await work(session);
    } finally {
      await session.close();
    }
  }

  async close(): Promise<void> {
    const { started, current } = this;
    const { keptPlugins } = this.build.request;
    if (!started && current) this.effects.print(current.effects);
    // A hook can make them so at any time.
    if (current && !current.isUncacheable && this.effects.uncacheable)
      this.stage.replace(this.item, () => ({ ...current, isUncacheable: true }));
    if (keptPlugins && started?.isOpen && current) keptPlugins.session = { session: started, loadId: current.id };
    else await started?.close();
    await this.ownHost.close();
  }

  private reasonToAlwaysRun(): string | undefined {
    const { plugins } = this.record.loaded;
    const { uncacheable } = this.effects;
    if (uncacheable && uncacheable.because === undefined)
      return `${uncacheable.subject.replace(/^Plugin /, '')} is not cacheable`;
    const ending = plugins.find(({ hooks }) => hooks.includes('buildEnd'));
    if (ending) return `'${ending.name}' has a buildEnd hook`;
    const sideEffect = this.effects.latest?.sideEffect;
    return sideEffect && `one of the plugins ${sideEffect}, which cannot be replayed`;
  }

  private async startSession(): Promise<{ session: PluginSession; loaded: LoadResult }> {
    const { request } = this.build;
    const { settings, inThisThread } = this.options;
    // Its thread can then serve the new instance.
    await request.keptPlugins?.session?.session.close();
    // A plugin that is passed as an object cannot move to another thread.
    const isolated = (settings.isolate || request.isolate === true) && !request.plugins?.length && !inThisThread;
    const session = (this.started = await this.open(this.effects, { isolated, onOutput: request.onOutput }));
    try {
      return { session, loaded: await this.loadInto(session) };
    } catch (error) {
      if (error instanceof PluginsStopped) await session.close();
      throw error;
    }
  }

  private open(client: Client, options: Parameters<typeof PluginSession.open>[2]): Promise<PluginSession> {
    const { inputs, reporter, request } = this.build;
    const { allowed, timeoutMs, hookMemoryKb } = this.options.settings;
    const limits = { timeoutMs, measureMemory: request.profile === true || hookMemoryKb !== undefined };
    const settings = { around: inputs.around, projectLoc: reporter.projectLoc, limits, allowed };
    return PluginSession.open(request.pluginHost ?? this.ownHost, settings, options, client);
  }

  private async loadInto(session: PluginSession): Promise<LoadResult> {
    const { inputs, reporter, store, request } = this.build;
    const { configs, settings } = this.options;
    const { loadPlugins } = await import('../load.ts');
    const loading = { inputs, reporter, allowed: settings.allowed, store, shared: request.pluginCode };
    return loadPlugins(session, configs, request.plugins ?? [], { ...loading, saves: request.goal === 'write' });
  }
}
