import { basename, resolve } from 'node:path';
import { startOf } from '../../ast/helpers.ts';
import { expectedRoots, readAssetSettings, type AssetSettings, type ExpectedRoot } from '../../assets/settings.ts';
import type { AssetRequest, AssetStage, BuiltAssets } from '../../assets/stage.ts';
import type { Loc, UnifiedAst } from '../../ast/index.ts';
import { merge, mergeInto } from '../../ast/merge.ts';
import { Inputs, type Sighting, type Surroundings } from '../../cache/inputs.ts';
import type { CommandResult, Suggestion } from '../../commands/types.ts';
import { Reporter, type Finding } from '../../diagnostics/reporter.ts';
import { isRecord } from '../../files.ts';
import type { Content } from '../../output/content.ts';
import type { GenerateResult } from '../api.ts';
import { materialize, renumberSteps, repairFiles, repairUnified } from '../ast/repair.ts';
import { Snapshot } from '../ast/snapshot.ts';
import type { PluginFile } from '../ast/transfer.ts';
import type { Bundle } from '../load/bundle.ts';
import type { CommandLine } from '../step-commands.ts';
import { ArtifactSet, type Author } from './artifacts.ts';
import { collectCapabilities } from './capabilities.ts';
import { exportOf, readConfiguration, type ConfigFile, type DeclaredInputs, type Entry } from './configuration.ts';
import { createContext, type Contributions } from './context.ts';
import { Dispatcher, type HookCall, type Listener } from './dispatch.ts';
import { instantiate, type ModuleRequest, type ModuleSource } from './instantiate.ts';
import { describeValue, type LoadedPlugin, type Origin } from './plugins.ts';
import { Recording, type Recorded } from './recording.ts';
import { PluginFailure, Runner, type Activity, type Limits, type Usage } from './runner.ts';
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
  cacheable: boolean;
  /** Which of `files`, `pipelines`, `bundle`, `presets` and `commands` it has. */
  keys: string[];
}

/** It crosses threads as JSON. */
export interface Loaded {
  plugins: PluginSummary[];
  stepKinds: StepKindSummary[];
  tokens: string[];
  /** Undefined where assets are only copied. */
  assets?: {
    roots: string[];
    expectedRoots: ExpectedRoot[];
    requests: AssetStage['requests'];
    /** Whether a hook that has seen the sources could pass something on to the code that processes assets. */
    mayKnowProgram: boolean;
  };
}

/** What the plugins have reported and read. */
export interface Effects extends Recorded {
  findings: Finding[];
  sightings: Sighting[];
  texts: Map<string, string>;
  maybeDeclared: Set<string>;
  /** For each plugin, in order, by hook. */
  usage: Map<string, Usage>[];
}

const FILE_HOOKS = ['onFileParsed', 'onParseComplete'];
const PROGRAM_HOOKS = ['onWorkflowParse', 'onWorkflowValidate', 'onValidate'];

/**
 * The plugins' half of a build. It keeps the AST that they see, and takes and gives only data,
 * so that it works the same in the compiler's thread and in a worker.
 */
export class PluginDriver {
  readonly runner: Runner;
  /** Gives what the compiler answers, synchronously in a worker too. */
  readonly ask: (question: unknown) => unknown;
  private readonly reporter: Reporter;
  private readonly entries: Entry[] = [];
  readonly plugins: LoadedPlugin[] = [];
  private readonly dispatcher: Dispatcher;
  private readonly stepKinds: StepKinds;
  private readonly artifacts = new ArtifactSet();
  private readonly contributions: Contributions = { virtualAsts: [], artifacts: this.artifacts, generators: [] };
  private readonly texts = new Map<string, string>();
  private assetSettings: AssetSettings | undefined;
  private assets: AssetStage | undefined;
  /** What the last build of the assets read. It has a record of its own, because this thread may serve several builds. */
  private assetInputs: Inputs | undefined;
  private validations: Listener[] = [];
  private files: PluginFile[] = [];
  private merged: UnifiedAst | undefined;
  /** Undefined once a plugin has changed the AST. */
  private pristine: Snapshot | undefined;

  constructor(
    { around, projectLoc, limits, allowed }: DriverSettings,
    ask: (question: unknown) => unknown,
    onActivity?: (activity: Activity | undefined) => void,
  ) {
    this.ask = ask;
    this.reporter = new Reporter(projectLoc);
    this.runner = new Runner({
      inputs: new Inputs(around),
      reporter: this.reporter,
      userCode: new UserCode(around.projectRoot, allowed),
      limits,
      recording: new Recording(),
      onActivity,
    });
    this.stepKinds = new StepKinds(this.runner);
    const contexts = new Map<LoadedPlugin, unknown>();
    const contextOf = (plugin: LoadedPlugin): unknown =>
      contexts.get(plugin) ?? contexts.set(plugin, createContext(plugin, this.runner, this.contributions)).get(plugin);
    this.dispatcher = new Dispatcher(this.plugins, this.runner, contextOf);
  }

  /** Gives the modules that the configuration names, for the compiler to resolve. */
  async addConfiguration(
    config: ConfigFile,
    content: { bundle: Bundle } | { data: unknown },
  ): Promise<{ requests: ModuleRequest[]; inputs: DeclaredInputs }> {
    const { userCode, inputs: seen } = this.runner.parts;
    const activity = { subject: basename(config.file), hook: 'load', loc: startOf(config.file) };
    const data = await this.runner.run(activity, async () => {
      if ('data' in content) return content.data;
      const [load] = await userCode.evaluate(content.bundle, resolve(seen.projectRoot, config.file));
      const exported = exportOf(await load?.());
      return typeof exported === 'function' ? (Reflect.apply(exported, undefined, [{}]) as unknown) : exported;
    });
    const { entries, inputs, assets } = readConfiguration(data, config, this.reporter);
    // The project's own take the place of the workspace's.
    if (assets !== undefined) this.assetSettings = readAssetSettings(assets, config);
    const first = this.entries.push(...entries) - entries.length;
    return {
      inputs,
      requests: entries.flatMap(({ value, origin }, index) =>
        typeof value === 'string' ? { entry: first + index, origin } : [],
      ),
    };
  }

  async load(sources: ModuleSource[], bundle: Bundle | undefined): Promise<Loaded> {
    this.plugins.push(...(await instantiate(this.entries, sources, bundle, this.runner)));
    await this.dispatcher.call('setup', []);
    const { tokens, validations } = collectCapabilities(this.plugins);
    const stepKinds = await this.stepKinds.collect(this.plugins, this.dispatcher);
    this.validations = validations;
    const plugins = this.plugins.map(({ name, origin, handlers, object }) => ({
      name,
      origin,
      hooks: [...handlers.keys()],
      keys: ['files', 'pipelines', 'bundle', 'presets', 'commands'].filter((key) => object[key] !== undefined),
      cacheable: object['cacheable'] !== false,
    }));
    return { plugins, stepKinds, tokens: [...tokens.keys()], assets: await this.planAssets() };
  }

  async loadPipelines(sources: ModuleSource[], bundle: Bundle | undefined): Promise<void> {
    await this.assets?.load(sources, bundle, this.runner);
  }

  async buildAssets(request: AssetRequest): Promise<BuiltAssets | undefined> {
    const { parts } = this.runner;
    this.assetInputs = new Inputs(parts.inputs.around);
    return this.assets?.build(request, new Runner({ ...parts, inputs: this.assetInputs }));
  }

  async buildStart(): Promise<void> {
    await this.dispatcher.call('buildStart', []);
  }

  /**
   * From the file hooks to `onValidate`. Gives the merged AST if a plugin changed it.
   * With a syntax error the program has gaps, so nothing is asked to judge it.
   */
  async analyse(files: PluginFile[], isWhole: boolean): Promise<UnifiedAst | undefined> {
    const { dispatcher } = this;
    const isExposed =
      this.having(...FILE_HOOKS, ...PROGRAM_HOOKS, 'onBeforeGenerate').length + this.validations.length > 0;
    this.files = files;
    if (!isExposed && this.having('onParseStart').length === 0 && !this.contributions.virtualAsts?.length)
      return undefined;
    const asts = files.map(({ ast }) => ast);
    this.pristine = new Snapshot().add(isExposed ? asts : []);
    const calls: HookCall[] = [];
    for (const { path, text, ast, whole } of files) {
      calls.push(['onParseStart', [path, text]]);
      if (whole) calls.push(['onFileParsed', [path, ast]]);
    }
    await dispatcher.callInTurn(calls);
    await dispatcher.call('onParseComplete', [asts]);
    this.merged = merge(repairFiles(asts, this.suspects(this.having(...FILE_HOOKS))), this.reporter.projectLoc);
    this.pristine?.add(this.unified, 2).add(this.unified.database.entities, 1).add(this.unified.designSystem);
    this.settle([]);
    if (isWhole) await this.validate();
    return this.pristine ? undefined : this.unified;
  }

  private async validate(): Promise<void> {
    const { dispatcher } = this;
    const hooks = ['onWorkflowParse', 'onWorkflowValidate'];
    await dispatcher.callInTurn(
      this.unified.workflows.flatMap((workflow) => hooks.map((hook): HookCall => [hook, [workflow]])),
    );
    await dispatcher.call('onValidate', [this.unified]);
    for (const validation of this.validations) await dispatcher.invoke(validation, [this.unified]);
    this.settle([...this.having(...PROGRAM_HOOKS), ...this.validations.map(({ plugin }) => plugin)]);
  }

  parseCommands(lines: CommandLine[]): (CommandResult | undefined)[] {
    return lines.map((line) => this.stepKinds.parse(line));
  }

  /** What may come next in a command that is being typed. */
  suggestArguments(line: CommandLine): Suggestion[] {
    return this.stepKinds.suggest(line);
  }

  /** Gives the AST if a plugin may have changed it. */
  async beforeGenerate(): Promise<UnifiedAst | undefined> {
    const listeners = this.having('onBeforeGenerate');
    if (listeners.length > 0) {
      await this.dispatcher.call('onBeforeGenerate', [this.unified]);
      this.settle(listeners);
    }
    const isSame = listeners.length === 0 || this.pristine !== undefined;
    this.contributions.virtualAsts = this.pristine = undefined;
    return isSame ? undefined : this.unified;
  }

  async afterGenerate(
    outputs: Map<string, string>,
    meta: GenerateResult['meta'],
  ): Promise<{ files: Map<string, Content>; authors: Map<string, Author> }> {
    const { artifacts, contributions, dispatcher } = this;
    artifacts.addBuiltIn(outputs);
    const result = { artifacts: artifacts.view, meta };
    await dispatcher.call('onAfterGenerate', [result], (plugin) => artifacts.takeChanges(plugin, result.artifacts));
    const generators = contributions.generators ?? [];
    contributions.generators = undefined;
    for (const generator of generators) {
      const { plugin, activity } = generator;
      const files: unknown = (await dispatcher.invoke(generator, [this.unified])) ?? {};
      if (!isRecord(files))
        throw new PluginFailure(
          'invalid-artifact',
          activity.loc,
          `${plugin.subject} got ${describeValue(files)} from its ${activity.hook}. Return an object of paths and contents.`,
        );
      for (const [path, content] of files instanceof Map ? files : Object.entries(files))
        artifacts.write(plugin, path, content, () => activity.loc);
    }
    contributions.artifacts = undefined;
    return artifacts.finish(this.runner.parts.reporter);
  }

  async buildEnd(): Promise<void> {
    await this.dispatcher.call('buildEnd', []);
  }

  /** Throws a failure that a plugin has caught. */
  checkRules(): void {
    if (this.contributions.failure) throw this.contributions.failure;
  }

  takeEffects(): Effects {
    const { findings, maybeDeclared } = this.reporter;
    return {
      ...this.runner.parts.recording.take(),
      findings: findings.splice(0),
      maybeDeclared,
      sightings: [...this.runner.parts.inputs.all, ...(this.assetInputs?.all ?? [])],
      texts: this.texts,
      usage: this.plugins.map(({ usage }) => usage),
    };
  }

  /** Plugins that never look at the program do not pay for it. */
  private get unified(): UnifiedAst {
    return (this.merged ??= merge(
      this.files.map(({ ast }) => ast),
      this.reporter.projectLoc,
    ));
  }

  private async planAssets(): Promise<Loaded['assets']> {
    const { plugins, reporter, runner } = this;
    if (!this.assetSettings && plugins.every(({ object }) => object['files'] === undefined)) return undefined;
    const settings =
      this.assetSettings ?? readAssetSettings({}, { file: reporter.projectLoc.file, text: '', level: 0 });
    const { AssetStage } = await import('../../assets/stage.ts');
    this.assets = new AssetStage(plugins, settings, runner.parts.inputs.projectRoot);
    const { requests, runsPluginCode } = this.assets;
    const seesProgram =
      this.having('onParseStart', ...FILE_HOOKS, ...PROGRAM_HOOKS).length + this.validations.length > 0;
    return {
      roots: settings.roots,
      expectedRoots: expectedRoots(settings),
      requests,
      mayKnowProgram: seesProgram && runsPluginCode,
    };
  }

  private having(...hooks: string[]): LoadedPlugin[] {
    return hooks.flatMap((hook) => this.dispatcher.listeners(hook).map(({ plugin }) => plugin));
  }

  /** The plugins that had the AST, unless it is as it was. */
  private suspects(listeners: LoadedPlugin[]): LoadedPlugin[] {
    if (listeners.length > 0 && !this.pristine?.isUnchanged) this.pristine = undefined;
    return this.pristine ? [] : listeners;
  }

  /** Makes the AST fit for the compiler again, and adds the virtual ones. */
  private settle(listeners: LoadedPlugin[]): void {
    this.merged = repairUnified(this.unified, this.suspects(listeners));
    for (const virtual of this.contributions.virtualAsts?.splice(0) ?? []) {
      this.pristine = undefined;
      mergeInto(this.unified, materialize(virtual, this.texts, this.reporter));
    }
    if (!this.pristine) renumberSteps(this.unified);
  }
}
