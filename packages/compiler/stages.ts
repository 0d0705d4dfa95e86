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
import { generate } from './generators/index.ts';
import { byPath } from './generators/layout.ts';
import type { Job } from './job.ts';
import { checkOutputFolder, deliver, withAssets } from './output/deliver.ts';
import { BuildPlugins } from './plugins/index.ts';
import { PluginsStopped } from './plugins/session.ts';
import { hasProjectFolder, reportNoSources } from './project/folder.ts';
import { ProjectLoader, readConfig } from './project/load.ts';
import { cachedReader } from './project/source-reader.ts';

/** Parse, merge, check, generate and write, with the plugins' hooks between. */
async function compile(
  job: Job,
  config: ProjectConfig | undefined,
  loader: ProjectLoader,
  plugins: BuildPlugins,
  last: LastBuild | undefined,
): Promise<void> {
  const { request, reporter, report, inputs, store } = job;
  const { live } = request;
  const name = config?.name ?? 'app';

  await plugins.buildStart();
  const files = loader.load({ root: job.projectRoot, name, kind: report.kind });
  report.sourceCount = files.length;
  if (!config && files.length === 0 && !reporter.hasErrors) return reportNoSources(job);
  job.endStage('parse');

  const isWhole = !reporter.incomplete && files.every(({ whole }) => whole);
  const unified =
    (await plugins.analyse(files, isWhole)) ??
    merge(
      files.map(({ ast }) => ast),
      reporter.projectLoc,
    );
  const generates = report.kind === 'app';
  const assets = generates && !reporter.incomplete ? await buildAssets(job, plugins) : undefined;
  if (assets?.files.size) job.endStage('assets');
  const kept = live?.memoryFor(reporter, assets !== undefined);
  let memory = kept ?? noMemory();
  const checkAll = async (ast: UnifiedAst): Promise<Program> => {
    await plugins.readCommands(ast);
    memory = kept ?? noMemory();
    const program = check({ ast, stepKinds: plugins.stepKinds, assets: assets?.addresses }, reporter, memory);
    if (live) live.analysis = { files, program, plugins: plugins.session };
    report.checkedCount = kept?.units.checkedCount;
    return program;
  };
  let program = await checkAll(unified);
  job.endStage('check');
  if (reporter.hasErrors) return;

  const changed = generates ? await plugins.beforeGenerate() : undefined;
  if (changed) program = await checkAll(changed);
  job.endStage('check');
  if (reporter.hasErrors) return;

  const facts = {
    stepPlugins: plugins.stepPlugins(),
    hasBundleHooks: plugins.reports().some(({ keys }) => keys.includes('bundle')),
  };
  const generated =
    generates && request.goal !== 'check'
      ? generate(program, { name, auth: config?.auth, public: config?.public }, facts, memory)
      : undefined;
  const patched = generated && live?.output.patch(plugins.session ? undefined : generated, assets?.files);
  const made =
    generated && (patched ? { files: patched, authors: new Map() } : await plugins.afterGenerate(byPath(generated)));
  job.endStage('generate');
  request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (request.explain) report.reasons = explainRebuild(last, inputs, job.outDir);
  if (reporter.hasErrors) return;

  const all = made && (patched ? made : withAssets(made, assets?.files, reporter));
  const outputs = all && !reporter.hasErrors ? await deliver(job, all, last?.outputs ?? []) : [];
  job.endStage('write');
  if (reporter.hasErrors) return;

  if (await plugins.buildEnd()) request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (reporter.hasErrors || request.goal !== 'write') return;
  const warnings = reporter.findings.filter(
    ({ rule }) => RULES[rule].severity === 'warning' && rule !== 'plugin-budget',
  );
  const uncacheable = plugins.reports().find(({ cacheable }) => !cacheable)?.name;
  const record = { inputs: inputs.all, warnings, uncacheable };
  if (live) live.record = record;
  else if (store) saveLastBuild(store, inputs.pathOf(job.outDir), { ...record, outputs });
}

export async function runStages(job: Job, last: LastBuild | undefined): Promise<void> {
  const { request, reporter, report } = job;
  if (!hasProjectFolder(job) || !checkOutputFolder(job)) return;
  const reader = request.live?.sources.readerFor(job) ?? cachedReader(job);
  const config = readConfig(job, job.projectRoot);
  report.kind = config?.kind ?? 'app';
  const plugins = new BuildPlugins(job);
  try {
    await plugins.load(config);
    if (request.goal !== 'plugins') await compile(job, config, new ProjectLoader(job, reader), plugins, last);
  } catch (error) {
    if (!(error instanceof PluginsStopped)) throw error;
  } finally {
    await plugins.close();
  }
  report.parsedCount = reader.finish();
  if (reporter.hasErrors) report.outputs = new Map();
  job.endStage('cache');
}
