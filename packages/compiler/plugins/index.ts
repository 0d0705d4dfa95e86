import { basename } from 'node:path';
import { startOf } from '../ast/helpers.ts';
import { DEFAULT_ROOTS, type AssetPlan } from '../assets/settings.ts';
import type { AssetRequest, BuiltAssets } from '../assets/stage.ts';
import type { UnifiedAst } from '../ast/index.ts';
import { inputKey } from '../cache/inputs.ts';
import type { StepCheck } from '../check/workflows/steps.ts';
import type { ProjectConfig } from '../config/project-config.ts';
import { RULES } from '../diagnostics/rules/index.ts';
import { digest } from '../files.ts';
import type { StepPlugin } from '../generators/workflows/needs.ts';
import type { Job } from '../job.ts';
import type { Made } from '../output/deliver.ts';
import type { SourceFile } from '../project/source-reader.ts';
import type { PluginDriver } from './driver/driver.ts';
import { PluginHost } from './host/index.ts';
import { readBaseline, regressions, warnOverBudget, type Baseline, type PluginReport } from './performance.ts';
import { PluginSession, PluginsStopped } from './session.ts';
import { DEFAULT_HOOK_WARN_MS, readPluginSettings, type PluginSettings } from './settings.ts';
import { CommandResults } from './step-commands.ts';

/** A build's plugins, as its stages call them. Without a configuration each call does nothing, and nothing is loaded. */
export class BuildPlugins {
  stepKinds: ReadonlyMap<string, StepCheck> = new Map();
  private readonly commands = new CommandResults();
  private readonly job: Job;
  /** Serves a request that brings no host. */
  private readonly ownHost = new PluginHost({ singleBuild: true });
  session: PluginSession | undefined;
  private settings: PluginSettings | undefined;
  /** Stands for all that the plugins' code for assets can know, besides what it reads itself. */
  private assetKey = '';
  private baseline: Baseline | undefined;

  constructor(job: Job) {
    this.job = job;
  }

  /** If that fails the build goes on without them, so that it can still report what is wrong with the sources. */
  async load(config: ProjectConfig | undefined, inThisThread = false): Promise<void> {
    const { inputs, reporter, request, texts, store } = this.job;
    const configs = this.findConfigurations();
    const extra = request.plugins ?? [];
    if (configs.length === 0 && extra.length === 0) return;

    const settings = readPluginSettings(config, inputs, reporter);
    this.settings = request.profile
      ? { ...settings, hookWarnMs: settings.hookWarnMs ?? DEFAULT_HOOK_WARN_MS }
      : settings;
    const { allowed, timeoutMs } = settings;
    const [{ loadPlugins }, { compileStepKinds }] = await Promise.all([
      import('./load/index.ts'),
      import('./step-schemas.ts'),
    ]);
    // A plugin that is passed as an object cannot move to another thread.
    const isIsolated = (settings.isolate || request.isolate === true) && extra.length === 0 && !inThisThread;
    const limits = { timeoutMs, measureMemory: request.profile === true || settings.hookMemoryKb !== undefined };
    const host = await (request.pluginHost ?? this.ownHost).open(
      { around: inputs.around, projectLoc: reporter.projectLoc, limits, allowed },
      { isolated: isIsolated, onOutput: request.onOutput, answer: () => undefined },
    );
    this.session = new PluginSession(host, inputs, reporter, texts);
    try {
      await loadPlugins(this.session, configs, extra, {
        inputs,
        reporter,
        allowed,
        store,
        shared: request.pluginCode,
        saves: request.goal === 'write',
      });
      this.stepKinds = compileStepKinds(this.session.loaded.stepKinds, this.commands, reporter);
      this.baseline = readBaseline(inputs.projectRoot, reporter);
    } catch (error) {
      if (!(error instanceof PluginsStopped)) throw error;
      await this.session.close();
      this.session = undefined;
      reporter.incomplete = true;
    }
    this.job.endStage('load plugins');
  }

  get assetPlan(): AssetPlan {
    const planned = this.session?.loaded.assets;
    return {
      roots: planned?.roots ?? DEFAULT_ROOTS,
      expectedRoots: planned?.expectedRoots ?? [],
      isConfigured: planned !== undefined,
    };
  }

  /** Their objects, for a caller that has them run in its own thread. */
  get driver(): PluginDriver | undefined {
    return this.session?.host.driver;
  }

  async buildAssets(listed: AssetRequest['listed']): Promise<BuiltAssets> {
    const { session, assetKey } = this;
    const { inputs, reporter, texts, request, store } = this.job;
    const isCached = store !== undefined && this.reports().every(({ cacheable }) => cacheable);
    const host =
      session && ((isCached ? await request.dev?.choose(session.host, assetKey) : undefined) ?? session.host);
    const caller = host && host !== session.host ? new PluginSession(host, inputs, reporter, texts) : session;
    try {
      return (
        (await caller?.call('buildAssets', { listed, key: isCached ? assetKey : undefined })) ?? {
          files: listed,
          addresses: new Map(),
        }
      );
    } catch (error) {
      // Its thread may have died, or be stuck.
      await request.dev?.close();
      throw error;
    }
  }

  async buildStart(): Promise<void> {
    await this.session?.call('buildStart');
    if (this.session?.loaded.assets) this.assetKey = this.fingerprint();
  }

  /** Gives the merged AST, if a plugin changed it. */
  async analyse(files: SourceFile[], isWhole: boolean): Promise<UnifiedAst | undefined> {
    const unified = await this.session?.call('analyse', files, isWhole);
    if (this.session?.loaded.assets?.mayKnowProgram) this.assetKey = this.fingerprint();
    if (this.session) this.job.endStage('hooks');
    return unified;
  }

  /** Has to come before each check of a program. */
  async readCommands(ast: UnifiedAst): Promise<void> {
    const { session } = this;
    if (session && this.stepKinds.size > 0)
      await this.commands.read(ast, (lines) => session.call('parseCommands', lines));
  }

  /** Those that can run some kind of step. */
  stepPlugins(): StepPlugin[] {
    const plugins = new Map<string, StepPlugin>();
    for (const { kind, plugin: name, loc, module, hasOptions, hasRun } of this.session?.loaded.stepKinds ?? []) {
      const key = JSON.stringify([name, loc.file, module]);
      if (hasRun)
        plugins.set(key, {
          name,
          config: loc.file,
          module,
          hasOptions,
          kinds: [...(plugins.get(key)?.kinds ?? []), kind],
        });
    }
    return [...plugins.values()];
  }

  async beforeGenerate(): Promise<UnifiedAst | undefined> {
    const unified = await this.session?.call('beforeGenerate');
    if (this.session) this.job.endStage('hooks');
    return unified;
  }

  async afterGenerate(outputs: Map<string, string>): Promise<Made> {
    if (!this.session) return { files: outputs, authors: new Map() };
    this.job.endStage('generate');
    const warnings = new Set(
      this.job.reporter.findings.filter(({ rule }) => RULES[rule].severity === 'warning').map(({ message }) => message),
    );
    const made = await this.session.call('afterGenerate', outputs, {
      warnings: [...warnings],
      ...(this.baseline && { pluginPerfDiff: regressions(this.reports(), this.baseline) }),
    });
    this.job.endStage('hooks');
    return made;
  }

  /** Says whether any plugin code ran. */
  async buildEnd(): Promise<boolean> {
    await this.session?.call('buildEnd');
    return this.reports().some(({ hooks }) => hooks.includes('buildEnd'));
  }

  reports(): PluginReport[] {
    return this.session?.reports(this.settings?.hookWarnMs) ?? [];
  }

  async close(): Promise<void> {
    const { report, reporter } = this.job;
    report.plugins = this.reports();
    if (this.settings) warnOverBudget(report.plugins, this.settings, reporter);
    report.pluginPerfDiff = this.baseline && regressions(report.plugins, this.baseline);
    for (const { name, deltaMs } of report.pluginPerfDiff ?? []) {
      const loc = report.plugins.find((plugin) => plugin.name === name)?.origin.loc ?? reporter.projectLoc;
      reporter.report(
        'plugin-budget',
        loc,
        `Plugin '${name}' took ${deltaMs} ms more than its baseline. 'locus plugins doctor' shows where.`,
      );
    }
    const { dev, live, goal } = this.job.request;
    const isKept = this.session?.host === dev?.host || (goal === 'check' && this.session === live?.analysis?.plugins);
    await this.ownHost.close();
    if (!isKept) await this.session?.close();
  }

  /** Of all that the build has read so far. esbuild reads files in no fixed order. */
  private fingerprint(): string {
    return digest(JSON.stringify(this.job.inputs.all.map((input) => `${inputKey(input)} ${input.seen}`).sort()));
  }

  private findConfigurations(): string[] {
    const { inputs, reporter } = this.job;
    return [...new Set([inputs.workspaceRoot, inputs.projectRoot])].flatMap((folder) => {
      const [used, ...unused] = inputs.configFiles(folder);
      for (const path of unused) {
        reporter.report(
          'unknown-config-key',
          startOf(inputs.pathOf(path)),
          `This configuration is ignored, because ${basename(used ?? '')} is beside it. Join them.`,
        );
      }
      return used ?? [];
    });
  }
}
