import { buildAssets } from './assets/index.ts';
import { merge } from './ast/merge.ts';
import { explainRebuild } from './cache/explain.ts';
import { saveLastBuild, type LastBuild } from './cache/last-build.ts';
import { TreeCache } from './cache/trees.ts';
import { check } from './check/index.ts';
import type { ProjectConfig } from './config/project-config.ts';
import { RULES } from './diagnostics/rules/index.ts';
import { generate } from './generators/index.ts';
import type { Job } from './job.ts';
import { checkOutputFolder, deliver, withAssets } from './output/deliver.ts';
import { BuildPlugins } from './plugins/index.ts';
import { PluginsStopped } from './plugins/session.ts';
import { hasProjectFolder, reportNoSources } from './project/folder.ts';
import { ProjectLoader } from './project/load.ts';

/** Parse, merge, check, generate and write, with the plugins' hooks between. */
async function compile(
  job: Job,
  config: ProjectConfig | undefined,
  loader: ProjectLoader,
  plugins: BuildPlugins,
  last: LastBuild | undefined,
): Promise<void> {
  const { request, reporter, report, inputs, store } = job;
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
  await plugins.readCommands(unified);
  let program = check(unified, plugins.stepKinds, assets?.addresses, reporter);
  job.endStage('check');
  if (reporter.hasErrors) return;

  const changed = generates ? await plugins.beforeGenerate() : undefined;
  if (changed) {
    await plugins.readCommands(changed);
    program = check(changed, plugins.stepKinds, assets?.addresses, reporter);
  }
  job.endStage('check');
  if (reporter.hasErrors) return;

  const made =
    generates && request.goal !== 'check'
      ? await plugins.afterGenerate(
          generate(
            program,
            { name, auth: config?.auth, public: config?.public },
            {
              stepPlugins: plugins.stepPlugins(),
              hasBundleHooks: plugins.reports().some(({ keys }) => keys.includes('bundle')),
            },
          ),
        )
      : undefined;
  job.endStage('generate');
  request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (request.explain) report.reasons = explainRebuild(last, inputs, job.outDir);
  if (reporter.hasErrors) return;

  const all = made && withAssets(made, assets?.files, reporter);
  const outputs = all && !reporter.hasErrors ? await deliver(job, all, last?.outputs ?? []) : [];
  job.endStage('write');
  if (reporter.hasErrors) return;

  if (await plugins.buildEnd()) request.auditInputs?.(inputs.all, plugins.reports(), reporter);
  if (reporter.hasErrors || !store || request.goal !== 'write') return;
  const warnings = reporter.findings.filter(
    ({ rule }) => RULES[rule].severity === 'warning' && rule !== 'plugin-budget',
  );
  const uncacheable = plugins.reports().find(({ cacheable }) => !cacheable)?.name;
  saveLastBuild(store, inputs.pathOf(job.outDir), { inputs: inputs.all, outputs, warnings, uncacheable });
}

export async function runStages(job: Job, last: LastBuild | undefined): Promise<void> {
  const { request, reporter, report } = job;
  if (!hasProjectFolder(job) || !checkOutputFolder(job)) return;
  const trees = new TreeCache(job.store, request.trees);
  const loader = new ProjectLoader(job, trees);
  const config = loader.readConfig(job.projectRoot);
  report.kind = config?.kind ?? 'app';
  const plugins = new BuildPlugins(job);
  try {
    await plugins.load(config);
    if (request.goal !== 'plugins') await compile(job, config, loader, plugins, last);
  } catch (error) {
    if (!(error instanceof PluginsStopped)) throw error;
  } finally {
    await plugins.close();
  }
  report.parsedCount = trees.parsed;
  if (reporter.hasErrors) report.outputs = new Map();
  if (request.goal === 'write' && report.sourceCount > 0) trees.save();
  job.endStage('cache');
}
