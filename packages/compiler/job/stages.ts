import { explainRebuild, type LastBuild } from '../cache/index.ts';
import { check, type CheckedProgram } from '../check/index.ts';
import { RULES } from '../diagnostics/index.ts';
import type { Graph } from '../engine/index.ts';
import { generate, type GeneratedApp } from '../generators/index.ts';
import { OutputSet, type OutputRecord, type OutputWriter } from '../output/index.ts';
import { BuildPlugins, PluginsStopped, type BuiltAssets } from '../plugins/index.ts';
import { mergeSources, type Program, type SourceFile } from '../program/index.ts';
import type { ProjectConfig } from '../project/index.ts';
import { buildAssets } from './assets.ts';
import { checkOutputFolder, deliver } from './deliver.ts';
import type { Job } from './job.ts';
import { ProjectLoader, readConfig } from './load-project.ts';
import { hasProjectFolder, reportNoSources } from './project-folder.ts';
import type { SourceReader } from './source-reader.ts';

/** The two ends of a build. A single build and a watcher differ in these, and in nothing between them. */
export interface Ends {
  reader: SourceReader;
  writer: OutputWriter;
  /** The last build that went well in this output folder. */
  last: LastBuild | undefined;
}

/** A build as far as its checks, whether or not they found errors. */
export interface Analysis {
  files: readonly SourceFile[];
  program: CheckedProgram;
  plugins: BuildPlugins;
}

export interface StagesOutcome {
  /** Undefined if the build did not get as far as the checks. */
  analysis?: Analysis;
  /** Set if the build has written, and has gone well. */
  record?: Omit<LastBuild, 'format'>;
}

interface Build extends Ends {
  job: Job;
  plugins: BuildPlugins;
  outcome: StagesOutcome;
}

async function checkProgram(
  { job, plugins }: Build,
  program: Program,
  graph: Graph,
  assets?: BuiltAssets,
): Promise<CheckedProgram> {
  job.request.onProgress?.('Checking');
  const settings = { ...(await plugins.stepChecksFor(program)), assets: assets?.addresses };
  const checked = check(program, settings, graph, job.reporter);
  job.report.checkedCount += checked.code.checkedCount;
  job.endStage('check');
  return checked;
}

function generateApp(
  { job, plugins, writer }: Build,
  program: CheckedProgram,
  config: ProjectConfig | undefined,
  assets?: BuiltAssets,
): GeneratedApp {
  const { name = 'app', auth, public: isPublic, embeddable } = config ?? {};
  const app = { name, auth, public: isPublic, embeddable };
  const settings = { app, plugins: plugins.facts, assets: assets?.addresses ?? new Map<string, string>() };
  const generated = generate(program, settings, job.graph, (files) => {
    job.report.generatedCount += files.length;
    job.request.onProgress?.('Generating', job.report.generatedCount);
    writer.writeAhead?.(files);
  });
  writer.writeAhead?.();
  job.endStage('generate');
  return generated;
}

/** read → parse → extend → assets → check → generate → link. Gives the outputs, if there are any to write. */
async function compile(build: Build, config: ProjectConfig | undefined): Promise<OutputSet | undefined> {
  const { job, plugins, reader, writer, outcome } = build;
  const { request, reporter, report, graph } = job;
  const isApp = report.kind === 'app';

  await plugins.buildStart();
  if (plugins.hadSideEffect) job.inputs.forgetReadAhead();
  const files = new ProjectLoader(job, reader).load({
    root: job.projectRoot,
    name: config?.name ?? 'app',
    kind: report.kind,
  });
  report.sourceCount = files.length;
  if (!config && files.length === 0 && !reporter.hasErrors) {
    reportNoSources(job);
    return undefined;
  }
  job.endStage('parse');

  if (plugins.loaded.plugins.length > 0) request.onProgress?.('Running plugins');
  const extended = await plugins.extend(files, mergeSources(files, reporter.projectLoc));
  const assets = isApp && !reporter.incomplete ? await buildAssets(job, plugins) : undefined;
  if (assets?.files.size) job.endStage('assets');

  if (isApp && !reporter.hasErrors) writer.prepare?.(files.length);
  let program = await checkProgram(build, extended, graph, assets);
  outcome.analysis = { files, program, plugins };
  const changed = isApp && !reporter.hasErrors ? await plugins.beforeGenerate() : undefined;
  if (changed) program = await checkProgram(build, changed, graph.branch('after onBeforeGenerate'), assets);
  outcome.analysis.program = program;
  if (reporter.hasErrors) return undefined;

  const ofDeclarations = await plugins.visit(program);
  if (reporter.hasErrors || !isApp || request.goal === 'check') return undefined;
  const app = generateApp(build, program, config, assets);
  const ofPlugins = await plugins.afterGenerate(app, ofDeclarations);
  const outputs = graph.memo.once('outputs', [], () => new OutputSet());
  outputs.update({ generated: app.blocks, ofPlugins, assets: assets?.files ?? new Map() }, reporter);
  job.endStage('generate');
  return outputs;
}

/** Writes the outputs, unless what the build has read is refused, and says what a later build has to compare. */
async function write(
  { job, plugins, writer, last }: Build,
  outputs: OutputSet | undefined,
): Promise<StagesOutcome['record']> {
  const { request, reporter, report, inputs } = job;
  const audit = async (isWritten: boolean): Promise<void> => {
    const isComplete = isWritten || !plugins.hasBuildEnd;
    await request.auditInputs?.(
      { ...plugins.conduct, inputs: inputs.all, plugins: plugins.reports(), isComplete, isWritten },
      reporter,
    );
  };
  if (!reporter.hasErrors) await audit(false);
  if (request.explain) report.reasons = explainRebuild(last, inputs, job.outDir);
  if (reporter.hasErrors) return undefined;

  if (outputs) request.onProgress?.('Writing');
  if (plugins.hadSideEffect) writer.invalidate?.();
  const written: OutputRecord[] = outputs ? await deliver(job, writer, outputs, last?.outputs ?? []) : [];
  job.endStage('write');
  if (reporter.hasErrors || request.skipsBuildEnd) return undefined;

  await plugins.buildEnd();
  if (!reporter.hasErrors) await audit(true);
  if (reporter.hasErrors || request.goal !== 'write') return undefined;
  const warnings = reporter.findings.filter(
    ({ rule }) => RULES[rule].severity === 'warning' && rule !== 'plugin-budget' && rule !== 'task-not-cached',
  );
  const uncacheable = plugins.conduct.uncacheable?.subject;
  return { inputs: inputs.all, outputs: written, warnings, uncacheable };
}

export async function runStages(job: Job, ends: Ends): Promise<StagesOutcome> {
  const { request, reporter, report } = job;
  const outcome: StagesOutcome = {};
  if (!hasProjectFolder(job) || !checkOutputFolder(job)) return outcome;
  const config = readConfig(job, job.projectRoot);
  report.kind = config?.kind ?? 'app';
  const build: Build = { ...ends, job, plugins: new BuildPlugins(job), outcome };
  let hasEnded = false;
  try {
    await build.plugins.load(config);
    if (request.goal !== 'plugins') {
      const outputs = await compile(build, config);
      if (!reporter.hasErrors) outcome.record = await write(build, outputs);
    }
    hasEnded = true;
  } catch (error) {
    if (!(error instanceof PluginsStopped)) throw error;
  } finally {
    const [results] = await Promise.all([build.plugins.close(!hasEnded), ends.writer.finish?.()]);
    Object.assign(report, results);
  }
  report.parsedCount = ends.reader.finish();
  if (reporter.hasErrors) report.outputs = new Map();
  return outcome;
}
