import { basename } from 'node:path';
import { startOf, type Loc } from '../../ast/index.ts';
import { Inputs, type RecordedInput, type Surroundings } from '../../cache/index.ts';
import type { CommandResult, Suggestion } from '../../commands/index.ts';
import { Reporter, type Finding } from '../../diagnostics/index.ts';
import type { Bundle } from '../../loader/index.ts';
import { packageHolding } from '../../project/index.ts';
import type { CommandLine, ProgramPatch } from '../../program/index.ts';
import type { HookKind, PluginContext } from '../api.ts';
import { expectedRoots, readAssetSettings, type AssetSettings, type ExpectedRoot } from '../assets/settings.ts';
import type { AssetRequest, AssetStage, BuiltAssets } from '../assets/stage.ts';
import { nodeJson, parse } from '../view/node-json.ts';
import { ArtifactSet } from './artifacts.ts';
import { collectCapabilities } from './capabilities.ts';
import { exportOf, readConfiguration, type ConfigFile, type Entry } from './configuration.ts';
import { createContext, type Contributions } from './context.ts';
import { DeclarationHooks, type HookOutcome } from './declaration-hooks.ts';
import { Dispatcher } from './dispatch.ts';
import { instantiate, type ModuleRequest, type ModuleSource } from './instantiate.ts';
import type { LoadedPlugin, Origin } from './plugins.ts';
import { ProgramHooks, type AfterGenerate } from './program-hooks.ts';
import type { Ask, ProgramRead } from './questions.ts';
import { Readers, type Uncacheable } from './readers.ts';
import { Recording, type Recorded } from './recording.ts';
import { Runner, type Activity, type Limits, type Usage } from './runner.ts';
import { StepKinds, type StepKindSummary } from './step-kinds.ts';
import { UserCode } from './user-code.ts';

export interface DriverSettings {
  around: Surroundings;
  projectLoc: Loc;
  limits: Limits;
  allowed: string[] | undefined;
}

export interface PluginSummary {
  name: string;
  origin: Origin;
  hooks: string[];
  /** Which of `files`, `pipelines`, `bundle`, `presets` and `commands` it has. */
  keys: string[];
}

/** It is stored as JSON. */
export interface LoadResult {
  plugins: PluginSummary[];
  stepKinds: StepKindSummary[];
  tokens: string[];
  /** Undefined where assets are only copied. */
  assets?: {
    roots: string[];
    expectedRoots: ExpectedRoot[];
    requests: AssetStage['requests'];
    /** Whether the code that processes assets could share state with the plugins' other hooks. */
    runsPluginCode: boolean;
    /** Whether a hook has had some of the program by then. */
    followsHooks: boolean;
  };
}

/** What the plugins have reported and read. */
export interface Effects extends Recorded {
  findings: Finding[];
  uncacheable: Uncacheable | undefined;
  /** The absolute paths that plugin code has changed by itself, but for its temporary files. */
  touched: string[];
  /** All that has been read since the plugins were loaded, but not for assets. */
  recordedInputs: RecordedInput[];
  /** What the assets that were just built have read. */
  recordedAssetInputs: RecordedInput[];
  /** Whether code for those assets has added to the build, through a `ctx` that it kept from an earlier hook. */
  assetsHaveContributed: boolean;
  reads: Map<ProgramRead, Set<string>>;
  /** The virtual ASTs that were given as text since the last time, as an instance may serve several builds. */
  texts: Map<string, string>;
  /** The words in the parts of those texts that could not be parsed. */
  maybeDeclared: Set<string>;
  /** Since the last time: for each plugin, in order, by hook. */
  usage: Map<string, Usage>[];
}

/** A plugin may have hung a function on a schema or on what it gives, which can neither cross threads nor be stored. */
function asData<Value extends object>(value: Value): Value {
  return parse(nodeJson(value)) as Value;
}

/** The plugins' half of a build. It takes and gives only data, so it works the same in the compiler's thread and in a worker. */
export class PluginDriver {
  readonly runner: Runner;
  /** Gives what the compiler answers, synchronously in a worker too. */
  readonly ask: Ask;
  private readonly reporter: Reporter;
  private readonly entries: Entry[] = [];
  readonly plugins: LoadedPlugin[] = [];
  private readonly readers: Readers;
  private readonly dispatcher: Dispatcher;
  private readonly stepKinds: StepKinds;
  private readonly artifacts = new ArtifactSet();
  private readonly contributions: Contributions = {
    virtualAsts: [],
    artifacts: this.artifacts,
    generators: [],
    count: 0,
  };
  private assetSettings: AssetSettings | undefined;
  private assets: AssetStage | undefined;
  /** What the last build of the assets read. It has a record of its own, because this thread may serve several builds. */
  private assetInputs: Inputs | undefined;
  private contributionsBeforeAssets = 0;
  private takenTextCount = 0;
  private readonly declarationHooks: DeclarationHooks;
  private readonly programHooks: ProgramHooks;

  constructor(
    { around, projectLoc, limits, allowed }: DriverSettings,
    askCompiler: (question: unknown) => unknown,
    onActivity?: (activity: Activity | undefined) => void,
  ) {
    this.reporter = new Reporter(projectLoc);
    const inputs = new Inputs(around);
    this.runner = new Runner({
      inputs,
      reporter: this.reporter,
      userCode: new UserCode(inputs, allowed, (path, source) => this.ask('compile', path, source)),
      limits,
      recording: new Recording(),
      onActivity,
    });
    this.readers = new Readers(this.runner.parts, this.plugins);
    this.stepKinds = new StepKinds(this.runner);
    const { runner, plugins, contributions, artifacts } = this;
    const contexts = new Map<LoadedPlugin, PluginContext>();
    const contextOf = (plugin: LoadedPlugin): PluginContext => {
      const context = contexts.get(plugin) ?? createContext(plugin, runner, contributions);
      contexts.set(plugin, context);
      return context;
    };
    const dispatcher = (this.dispatcher = new Dispatcher(plugins, runner, contextOf));
    const forCompiler = <Result>(work: () => Result): Result => runner.forCompiler(work);
    const ask = (this.ask = ((...question: unknown[]) => forCompiler(() => askCompiler(question))) as Ask);
    const declarationHooks = (this.declarationHooks = new DeclarationHooks({
      plugins,
      runner,
      dispatcher,
      ask,
      contributions,
      contextOf,
    }));
    this.programHooks = new ProgramHooks({
      ask,
      forCompiler,
      runner,
      dispatcher,
      contributions,
      artifacts,
      declarationHooks,
    });
  }

  /** Gives the modules that the configuration names, for the compiler to resolve. */
  async addConfiguration(
    config: ConfigFile,
    content: { bundle: Bundle } | { data: unknown },
  ): Promise<ModuleRequest[]> {
    const { userCode } = this.runner.parts;
    const activity = { subject: basename(config.file), hook: 'load', loc: startOf(config.file) };
    const data = await this.runner.run(activity, async () => {
      if ('data' in content) return content.data;
      const exported = exportOf(await userCode.import(content.bundle));
      return typeof exported === 'function' ? (Reflect.apply(exported, undefined, [{}]) as unknown) : exported;
    });
    const { entries, inputs, assets, cacheable } = readConfiguration(data, config, this.reporter);
    this.readers.addConfiguration({ file: config.file, inputs, cacheable });
    // The project's own take the place of the workspace's.
    if (assets !== undefined) this.assetSettings = readAssetSettings(assets, config);
    const first = this.entries.push(...entries) - entries.length;
    return entries.flatMap(({ value, origin }, index) =>
      typeof value === 'string' ? { entry: first + index, origin } : [],
    );
  }

  async load(sources: ModuleSource[], bundle: Bundle | undefined): Promise<LoadResult> {
    const { pluginPackages } = this.runner.parts.recording;
    for (const { folder } of sources.flatMap(({ path }) => packageHolding(path) ?? [])) pluginPackages.add(folder);
    this.plugins.push(...(await instantiate(this.entries, sources, bundle, this.runner)));
    this.readers.addPlugins();
    await this.dispatcher.call('setup', []);
    const { tokens, validations } = collectCapabilities(this.plugins);
    const stepKinds = await this.stepKinds.collect(this.plugins, this.dispatcher);
    this.programHooks.validations = validations;
    const plugins = this.plugins.map(({ name, origin, handlers, object }) => ({
      name,
      origin,
      hooks: [...handlers.keys()],
      keys: ['files', 'pipelines', 'bundle', 'presets', 'commands'].filter((key) => object[key] !== undefined),
    }));
    return asData({ plugins, stepKinds, tokens: [...tokens.keys()], assets: await this.planAssets() });
  }

  async loadPipelines(sources: ModuleSource[], bundle: Bundle | undefined): Promise<void> {
    await this.assets?.load(sources, bundle, this.runner);
  }

  async buildAssets(request: AssetRequest): Promise<BuiltAssets | undefined> {
    const { parts } = this.runner;
    this.assetInputs = new Inputs(parts.inputs.around);
    this.contributionsBeforeAssets = this.contributions.count;
    const kept = this.readers.uncacheable ? { ...request, key: undefined, loadKey: undefined } : request;
    return this.assets?.build(kept, new Runner({ ...parts, inputs: this.assetInputs })).finally(() => {
      if (this.readers.uncacheable && kept.loadKey !== undefined) this.assets?.forget(parts.inputs.projectRoot);
    });
  }

  async buildStart(): Promise<void> {
    await this.dispatcher.call('buildStart', []);
  }

  extend(kind: HookKind, declarations: string[]): Promise<HookOutcome[]> {
    return this.declarationHooks.extend(kind, declarations);
  }

  async analyse(isWhole: boolean): Promise<{ patch: ProgramPatch; runsAfterAssets: boolean }> {
    const patch = await this.programHooks.analyse(isWhole);
    return { patch, runsAfterAssets: this.programHooks.runAfterAssets };
  }

  parseCommands(lines: CommandLine[]): (CommandResult | null)[] {
    return asData(lines.map((line) => this.stepKinds.parse(line) ?? null));
  }

  /** What may come next in a command that is being typed. */
  suggestArguments(line: CommandLine): Suggestion[] {
    return asData(this.stepKinds.suggest(line));
  }

  beforeGenerate(): Promise<ProgramPatch | undefined> {
    return this.programHooks.beforeGenerate();
  }

  each(kind: HookKind, declarations: string[]): Promise<HookOutcome[]> {
    return this.declarationHooks.each(kind, declarations);
  }

  collect(plugin: number, results: string): Promise<HookOutcome[]> {
    return this.declarationHooks.collect(plugin, results);
  }

  afterGenerate(): Promise<AfterGenerate> {
    return this.programHooks.afterGenerate();
  }

  async buildEnd(): Promise<void> {
    await this.dispatcher.call('buildEnd', []);
  }

  /** Throws a failure that a plugin has caught. */
  checkRules(): void {
    if (this.contributions.failure) throw this.contributions.failure;
  }

  takeEffects(): Effects {
    const { readers } = this;
    const { inputs, recording } = this.runner.parts;
    readers.warn();
    const { findings } = this.reporter;
    const maybeDeclared = new Set(this.reporter.maybeDeclared);
    this.reporter.maybeDeclared.clear();
    const texts = new Map([...this.programHooks.texts].slice(this.takenTextCount));
    this.takenTextCount += texts.size;
    const { assetInputs } = this;
    const usage = this.plugins.map((plugin) => structuredClone(plugin.usage));
    for (const plugin of this.plugins) for (const used of plugin.usage.values()) used.ms = used.kilobytes = 0;
    this.assetInputs = undefined;
    return {
      ...recording.take(),
      uncacheable: readers.uncacheable,
      touched: recording.files.touched,
      findings: findings.splice(0),
      maybeDeclared,
      recordedInputs: readers.keyed(inputs.all),
      recordedAssetInputs: readers.keyed(assetInputs?.all ?? []),
      assetsHaveContributed: assetInputs !== undefined && this.contributions.count > this.contributionsBeforeAssets,
      reads: this.programHooks.reads,
      texts,
      usage,
    };
  }

  private async planAssets(): Promise<LoadResult['assets']> {
    const { plugins, reporter, runner } = this;
    if (!this.assetSettings && plugins.every(({ object }) => object['files'] === undefined)) return undefined;
    const settings =
      this.assetSettings ?? readAssetSettings({}, { file: reporter.projectLoc.file, text: '', level: 0 });
    const { AssetStage } = await import('../assets/stage.ts');
    this.assets = new AssetStage(plugins, settings, runner.parts.inputs.projectRoot);
    const { requests, runsPluginCode, hasOnlyFaucetPipelines } = this.assets;
    if (hasOnlyFaucetPipelines) this.readers.trustPipelines();
    return {
      roots: settings.roots,
      expectedRoots: expectedRoots(settings),
      requests,
      runsPluginCode,
      followsHooks: this.programHooks.runBeforeAssets,
    };
  }
}
