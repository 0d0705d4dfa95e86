import { startOf } from '../ast/index.ts';
import { relativePath } from '../base/index.ts';
import type { CheckSettings } from '../check/index.ts';
import { RULES } from '../diagnostics/index.ts';
import type { GeneratedApp, PluginFacts } from '../generators/index.ts';
import type { Artifact, Content } from '../output/index.ts';
import type { Program, SourceFile } from '../program/index.ts';
import type { ProjectConfig } from '../project/index.ts';
import type { PerfDiff } from './api.ts';
import { DEFAULT_ROOTS, type AssetPlan } from './assets/settings.ts';
import type { BuiltAssets } from './assets/stage.ts';
import type { Effects, LoadResult } from './driver/driver.ts';
import { readBaseline, regressions, warnOverBudget, type Baseline, type PluginReport } from './performance.ts';
import { explainPlugins } from './run/explain.ts';
import { LoadUnit } from './run/load-unit.ts';
import { PluginRun } from './run/plugin-run.ts';
import type { PluginBuild } from './run/request.ts';
import type { StatefulHook } from './run/stateful-hooks.ts';
import { PluginsStopped, type PluginSession } from './session.ts';
import { DEFAULT_HOOK_WARN_MS, readPluginSettings, type PluginSettings } from './settings.ts';
import { StepChecks, stepPluginsOf } from './step-checks.ts';

/** What the plugins add to the report of a build. */
export interface PluginResults {
  plugins: PluginReport[];
  pluginPerfDiff?: PerfDiff[];
  /** A line for each plugin: whether it ran, and why. */
  pluginRuns: string[];
  /** Only the doctor looks for these. */
  statefulHooks: StatefulHook[];
}

export type PluginConduct = Pick<Effects, 'uncacheable' | 'touched'>;

const NOTHING_LOADED: LoadResult = { plugins: [], stepKinds: [], tokens: [] };
const NO_STEPS = { stepKinds: new Map() };

/** A build's plugins, as its stages call them. Without a configuration each call does nothing, and nothing is loaded. */
export class BuildPlugins {
  private readonly build: PluginBuild;
  private unit: LoadUnit | undefined;
  private run: PluginRun | undefined;
  private steps: StepChecks | undefined;
  private settings: PluginSettings | undefined;
  private baseline: Baseline | undefined;
  private statefulHooks: StatefulHook[] = [];

  constructor(build: PluginBuild) {
    this.build = build;
  }

  get loaded(): LoadResult {
    return this.unit?.record.loaded ?? NOTHING_LOADED;
  }

  /** The instance that has run last, in this build or in an earlier one of the same watcher. */
  get session(): PluginSession | undefined {
    return this.unit?.session;
  }

  /** Whether plugin code has written a file or started a process, or the like, in this build. */
  get hadSideEffect(): boolean {
    return this.unit?.effects.latest?.sideEffect !== undefined;
  }

  /** What plugin code has done in this build that a cache outside the compiler has to know. */
  get conduct(): PluginConduct {
    const { uncacheable, latest } = this.unit?.effects ?? {};
    return { uncacheable, touched: latest?.touched ?? [] };
  }

  get hasBuildEnd(): boolean {
    return this.loaded.plugins.some(({ hooks }) => hooks.includes('buildEnd'));
  }

  get assetPlan(): AssetPlan {
    const planned = this.loaded.assets;
    return {
      roots: planned?.roots ?? DEFAULT_ROOTS,
      expectedRoots: planned?.expectedRoots ?? [],
      isConfigured: planned !== undefined,
    };
  }

  get facts(): PluginFacts {
    const { plugins, stepKinds } = this.loaded;
    return {
      stepPlugins: stepPluginsOf(stepKinds),
      hasBundleHooks: plugins.some(({ keys }) => keys.includes('bundle')),
    };
  }

  /** If that fails the build goes on without them, so that it can still report what is wrong with the sources. */
  async load(config: ProjectConfig | undefined, inThisThread = false): Promise<void> {
    const { inputs, reporter, request, graph } = this.build;
    const configs = this.findConfigurations();
    if (configs.length === 0 && !request.plugins?.length) return request.keptPlugins?.session?.session.close();

    const settings = readPluginSettings(config, inputs, reporter);
    this.settings = request.profile
      ? { ...settings, hookWarnMs: settings.hookWarnMs ?? DEFAULT_HOOK_WARN_MS }
      : settings;
    const unit = new LoadUnit(this.build, { configs, settings, inThisThread });
    try {
      await unit.load();
      this.unit = unit;
      for (const token of this.loaded.tokens) reporter.pluginWords.add(token.replace(/^@/, ''));
      this.steps = new StepChecks(this.loaded.stepKinds, graph);
      this.baseline = readBaseline(inputs, reporter);
    } catch (error) {
      await unit.close();
      if (!(error instanceof PluginsStopped)) throw error;
      reporter.incomplete = true;
    }
    this.build.endStage('load plugins');
  }

  async buildStart(): Promise<void> {
    await this.unit?.buildStart();
  }

  /** Gives the program as `extend`, and the hooks up to `onValidate`, leave it. */
  async extend(files: readonly SourceFile[], written: Program): Promise<Program> {
    if (!this.unit) return written;
    this.run = new PluginRun(this.build, this.unit);
    return this.timed(this.run.analyse(files, written));
  }

  async buildAssets(listed: Map<string, Content>): Promise<BuiltAssets> {
    return (await this.run?.buildAssets(listed)) ?? { files: listed, addresses: new Map() };
  }

  /** Has the plugins read the program's commands, and gives the checks of their steps. */
  async stepChecksFor(program: Program): Promise<Omit<CheckSettings, 'assets'>> {
    const { run, steps } = this;
    return run && steps ? steps.prepare(program, (lines) => run.parseCommands(lines)) : NO_STEPS;
  }

  /** Gives the program if `onBeforeGenerate` has changed it. */
  async beforeGenerate(): Promise<Program | undefined> {
    return this.run && this.timed(this.run.beforeGenerate());
  }

  /** Calls `each` and `collect`, and gives their artifacts. */
  async visit(program: Program): Promise<(readonly Artifact[])[]> {
    const { run, unit } = this;
    if (!run?.declarations || !unit) return [];
    const artifacts = await this.timed(run.declarations.each(program));
    if (this.build.request.profile) {
      const { findStatefulHooks } = await import('./run/stateful-hooks.ts');
      this.statefulHooks = await findStatefulHooks(unit, run.declarations.calls);
    }
    return artifacts;
  }

  /** Gives the artifacts of all plugins. `earlier` are those of `visit`. */
  async afterGenerate(app: GeneratedApp, earlier: (readonly Artifact[])[]): Promise<(readonly Artifact[])[]> {
    const { run, baseline } = this;
    if (!run) return earlier;
    const warnings = this.build.reporter.findings.filter(({ rule }) => RULES[rule].severity === 'warning');
    const meta = {
      warnings: [...new Set(warnings.map(({ message }) => message))],
      ...(baseline && { pluginPerfDiff: regressions(this.reports(), baseline) }),
    };
    return [...earlier, await this.timed(run.afterGenerate(() => [...app.inOrder(), ...earlier.flat()], meta))];
  }

  async buildEnd(): Promise<void> {
    if (this.hasBuildEnd) await this.session?.call('buildEnd');
  }

  /** The plugins, with what they have used so far. */
  reports(): PluginReport[] {
    const { plugins, stepKinds } = this.loaded;
    const budget = this.settings?.hookWarnMs ?? Infinity;
    return plugins.map((plugin, index) => {
      const usage = new Map(this.unit?.effects.usage[index]);
      return {
        ...plugin,
        stepKinds: stepKinds.filter((step) => step.plugin === plugin.name).map(({ kind }) => kind),
        usage,
        slowHooks: [...usage].filter(([, { ms }]) => ms > budget).map(([hook]) => hook),
      };
    });
  }

  /** `hasFailed` says that the build has ended in the middle of their work. */
  async close(hasFailed: boolean): Promise<PluginResults> {
    const { reporter } = this.build;
    const { run, settings, baseline, statefulHooks } = this;
    const plugins = this.reports();
    if (settings) warnOverBudget(plugins, settings, reporter);
    const pluginPerfDiff = baseline && regressions(plugins, baseline);
    for (const { name, deltaMs } of pluginPerfDiff ?? []) {
      const loc = plugins.find((plugin) => plugin.name === name)?.origin.loc ?? reporter.projectLoc;
      reporter.report(
        'plugin-budget',
        loc,
        `Plugin '${name}' took ${deltaMs} ms more than its baseline. 'locus plugins doctor' shows where.`,
      );
    }
    await this.unit?.close();
    run?.finish(hasFailed);
    return { plugins, pluginPerfDiff, pluginRuns: run ? explainPlugins(run.work) : [], statefulHooks };
  }

  private async timed<Value>(work: Promise<Value>): Promise<Value> {
    const value = await work;
    this.build.endStage('hooks');
    return value;
  }

  private findConfigurations(): string[] {
    const { inputs, reporter } = this.build;
    return [...new Set([inputs.workspaceRoot, inputs.projectRoot])].flatMap((folder) => {
      const [used, ...unused] = inputs.configFiles(folder);
      for (const path of unused) {
        reporter.report(
          'unknown-config-key',
          startOf(inputs.pathOf(path)),
          `This configuration is ignored, because ${relativePath(folder, used ?? '')} is beside it. Join them.`,
        );
      }
      return used ?? [];
    });
  }
}
