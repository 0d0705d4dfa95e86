import { buildAssets } from './assets/index.ts';
import type { UnifiedAst } from './ast/index.ts';
import { merge } from './ast/merge.ts';
import { explainRebuild } from './cache/explain.ts';
import { saveLastBuild, type LastBuild } from './cache/last-build.ts';
import { check } from './check/index.ts';
import { noMemory } from './check/memory.ts';
import type { Program } from './check/program.ts';
import type { ProjectConfig } from './config/project-config.ts';
import { RULES } from './diagnostics/rules/index.ts';
import { generate, type OnGenerated } from './generators/index.ts';
import { byPath } from './generators/layout.ts';
import { link, type LinkSettings } from './generators/link.ts';
import { describeParts } from './generators/parts.ts';
import type { Job } from './job.ts';
import type { Content } from './output/content.ts';
import { checkOutputFolder, deliver, withAssets, type Made } from './output/deliver.ts';
import { Staging } from './output/staging.ts';
import { PartialBuilds } from './partial/index.ts';
import { BuildPlugins } from './plugins/index.ts';
import { PluginsStopped } from './plugins/session.ts';
import { hasProjectFolder, reportNoSources } from './project/folder.ts';
import { ProjectLoader, readConfig } from './project/load.ts';
import { cachedReader, type SourceFile, type SourceReader } from './project/source-reader.ts';

/** What the stages of one build work with. */
interface Run {
  job: Job;
  plugins: BuildPlugins;
  reader: SourceReader;
  last: LastBuild | undefined;
  /** Set if this build can use, and leave, what each source has given. */
  partial: PartialBuilds | undefined;
  staging?: Staging;
}

/** A program that has been read, and the assets of an app. */
interface Loaded {
  files: SourceFile[];
  /** Set if a plugin has changed it. */
  unified: UnifiedAst | undefined;
  assets: ReadonlyMap<string, Content> | undefined;
  settings: LinkSettings;
}

/** Checks and generates the whole program. Undefined if there is nothing to write. */
async function compileWhole(run: Run, { files, unified, assets, settings }: Loaded): Promise<Made | undefined> {
  const { job, plugins, partial } = run;
  const { request, reporter, report } = job;
  const { live, goal } = request;
  const isApp = report.kind === 'app';
  const asts = unified ? [] : files.map(({ ast }) => ast);
  if (isApp && goal === 'write' && !live && !reporter.hasErrors) run.staging = Staging.start(job.outDir, files.length);
  const kept = live?.memoryFor(reporter, assets !== undefined);
  const recorder = partial?.record();
  let memory = noMemory();
  const checkAll = async (ast: UnifiedAst): Promise<Program> => {
    request.onProgress?.('Checking');
    await plugins.readCommands(ast);
    memory = kept ?? recorder?.memory ?? noMemory();
    const program = check({ ast, stepKinds: plugins.stepKinds, assets: assets && settings.assets }, reporter, memory);
    if (live) live.analysis = { files, program, plugins: request.goal === 'check' ? plugins.session : undefined };
    report.checkedCount = kept?.units.checkedCount;
    job.endStage('check');
    return program;
  };
  let program = await checkAll(unified ?? merge(asts, reporter.projectLoc));
  const changed = isApp && !reporter.hasErrors ? await plugins.beforeGenerate() : undefined;
  if (changed) program = await checkAll(changed);
  if (reporter.hasErrors || !isApp || goal === 'check') return undefined;

  let count = 0;
  const onGenerated: OnGenerated = (source, made) => {
    request.onProgress?.('Generating', (count += made.length));
    recorder?.onGenerated(source, made);
    run.staging?.add(made);
  };
  const own = generate(program, memory, onGenerated);
  const parts = describeParts(program, memory);
  const linked = link(parts, settings, memory);
  run.staging?.add(linked);
  run.staging?.flush();
  if (recorder) partial?.remember(recorder.summarise(files, program), parts, linked);
  const outputs = [linked].concat(own);
  const patch = plugins.session ? undefined : live?.output.patchFor(outputs, assets);
  if (patch?.inPlace) return { files: patch.inPlace.contents, authors: new Map(), patch };
  return { ...withAssets(await plugins.afterGenerate(byPath(outputs)), assets, reporter), patch };
}

/** Parse, merge, check, generate and write, with the plugins' hooks between. */
async function compile(run: Run, config: ProjectConfig | undefined): Promise<void> {
  const { job, plugins, partial, last } = run;
  const { request, reporter, report, inputs, store } = job;
  const app = {
    name: config?.name ?? 'app',
    auth: config?.auth,
    public: config?.public,
    embeddable: config?.embeddable,
  };

  await plugins.buildStart();
  const files = new ProjectLoader(job, run.reader).load({ root: job.projectRoot, name: app.name, kind: report.kind });
  report.sourceCount = files.length;
  if (!config && files.length === 0 && !reporter.hasErrors) return reportNoSources(job);
  job.endStage('parse');

  if (plugins.session) request.onProgress?.('Running plugins');
  const unified = await plugins.analyse(files, !reporter.incomplete && files.every(({ whole }) => whole));
  const assets = report.kind === 'app' && !reporter.incomplete ? await buildAssets(job, plugins) : undefined;
  if (assets?.files.size) job.endStage('assets');

  const hasBundleHooks = plugins.reports().some(({ keys }) => keys.includes('bundle'));
  const facts = { stepPlugins: plugins.stepPlugins(), hasBundleHooks };
  const settings: LinkSettings = { app, plugins: facts, assets: assets?.addresses ?? new Map() };
  const part = partial?.build(files, settings, [...(assets?.files.keys() ?? [])]);
  const made = part
    ? withAssets(part, assets?.files, reporter)
    : await compileWhole(run, { files, unified, assets: assets?.files, settings });
  if (made) job.endStage('generate');
  if (reporter.hasErrors) return;
  request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (request.explain) report.reasons = explainRebuild(last, inputs, job.outDir);
  if (reporter.hasErrors) return;

  if (made) request.onProgress?.('Writing');
  const outputs = made ? await deliver(job, made, last?.outputs ?? [], run.staging) : [];
  job.endStage('write');
  if (reporter.hasErrors) return;

  if (await plugins.buildEnd()) request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (reporter.hasErrors || request.goal !== 'write') return;
  const warnings = reporter.findings.filter(
    ({ rule }) => RULES[rule].severity === 'warning' && rule !== 'plugin-budget',
  );
  const uncacheable = plugins.reports().find(({ cacheable }) => !cacheable)?.name;
  const record = { inputs: inputs.all, warnings, uncacheable };
  if (request.live) request.live.record = record;
  else if (store) saveLastBuild(store, inputs.pathOf(job.outDir), { ...record, outputs });
  partial?.save(outputs);
}

export async function runStages(job: Job, last: LastBuild | undefined): Promise<void> {
  const { request, reporter, report } = job;
  if (!hasProjectFolder(job) || !checkOutputFolder(job)) return;
  const config = readConfig(job, job.projectRoot);
  report.kind = config?.kind ?? 'app';
  const plugins = new BuildPlugins(job);
  let run: Run | undefined;
  try {
    await plugins.load(config);
    // A plugin sees the whole program, so it has to be there.
    const partial = plugins.session ? undefined : PartialBuilds.open(job, last);
    const reader = request.live?.sources.readerFor(job) ?? cachedReader(job, partial?.known);
    run = { job, plugins, reader, last, partial };
    if (request.goal !== 'plugins') await compile(run, config);
  } catch (error) {
    if (!(error instanceof PluginsStopped)) throw error;
  } finally {
    await Promise.all([plugins.close(), run?.staging?.close()]);
  }
  report.parsedCount = run?.reader.finish() ?? 0;
  if (reporter.hasErrors) report.outputs = new Map();
  job.endStage('cache');
}
