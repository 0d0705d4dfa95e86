import { join, resolve } from 'node:path';
import { DEFAULT_OUTPUT, PROJECT_FILE, realPath, statOf } from '../base/index.ts';
import { CacheStore, Inputs, readGraph, type Disk, type RecordedInput, type Trees } from '../cache/index.ts';
import { Reporter, toDiagnostics, type Diagnostic, type Finding } from '../diagnostics/index.ts';
import type { Graph } from '../engine/index.ts';
import type { Content } from '../output/index.ts';
import type { PluginConduct, PluginReport, PluginRequest, PluginResults } from '../plugins/index.ts';
import { findWorkspaceRoot, realPathAhead, type WorkspaceIndex } from '../project/index.ts';
import { peekText } from '../syntax/index.ts';

/** Says what a build is doing, and with how many files it is done. */
export type OnProgress = (activity: string, done?: number, total?: number) => void;

/** What a cache outside the compiler has to know of a build. */
export interface BuildReads extends PluginConduct {
  inputs: RecordedInput[];
  plugins: PluginReport[];
  /** False before the output is written, if a `buildEnd` hook is yet to run and may read more. */
  isComplete: boolean;
  isWritten: boolean;
}

export interface BuildRequest extends PluginRequest {
  /** Absolute. */
  projectRoot: string;
  /** Absolute. */
  outDir?: string;
  /** How far to go: load the plugins, run the checks, generate in memory, or write. */
  goal: 'plugins' | 'check' | 'generate' | 'write';
  /** `no-skip` is for a caller with a cache of its own: unchanged files are not parsed again, but the build always runs. */
  cache: 'full' | 'no-skip' | 'none';
  cwd: string;
  env: Readonly<Record<string, string | undefined>>;
  /** For a caller that knows the workspace already. */
  workspace?: WorkspaceIndex;
  /** The syntax trees of libraries, kept between the builds of one process. */
  trees?: Trees;
  onProgress?: OnProgress;
  /** Is called before the sources of each project are parsed, with the length of all that had to be so far. */
  beforeParsing?: (characters: number) => void;
  explain?: boolean;
  /** Set under `locus dev`. */
  mode?: 'dev';
  /** Ends a dry build before the `buildEnd` hooks, which may expect to find the output. */
  skipsBuildEnd?: boolean;
  /** Sees all that the build has read, before the output is written and after, and can still fail it. */
  auditInputs?: (reads: BuildReads, reporter: Reporter) => void | Promise<void>;
}

export interface BuildReport extends PluginResults {
  ok: boolean;
  diagnostics: Diagnostic[];
  /** Whether the cache made the build unnecessary. */
  skipped: boolean;
  kind: 'app' | 'library';
  outDir: string;
  sourceCount: number;
  parsedCount: number;
  /** How many pages, components, stores, actions and workflows had to be checked. */
  checkedCount: number;
  /** How many files had to be generated. */
  generatedCount: number;
  /** By path. Only a build whose goal is `generate` has them, and only if it has gone well. */
  outputs: ReadonlyMap<string, Content>;
  outputCount: number;
  /** Paths in the output folder. Without writing, those that would be written or removed. */
  written: string[];
  removed: string[];
  /** What made the rebuild necessary, if that was asked. */
  reasons: string[];
  inputs: RecordedInput[];
  /** Milliseconds by stage. */
  timings: Map<string, number>;
}

/** One build in progress: what the stages share, and the report that they fill in. */
export class Job {
  readonly request: BuildRequest;
  readonly projectRoot: string;
  readonly outDir: string;
  readonly inputs: Inputs;
  readonly reporter: Reporter;
  readonly store: CacheStore | undefined;
  /** The texts that were compiled, for code frames. */
  readonly texts = new Map<string, string>();
  /** The key of each source, by its path. */
  readonly sourceKeys = new Map<string, string>();
  readonly report: BuildReport;
  private readonly keptGraph: Graph | undefined;
  private openedGraph: Graph | undefined;
  private stageStart = performance.now();

  /** `kept` is what a watcher has from its earlier builds. */
  constructor(request: BuildRequest, kept?: { graph: Graph; disk: Disk }) {
    const { cwd, env, workspace } = request;
    const projectRoot = (this.projectRoot = realPath(request.projectRoot));
    const outDir = (this.outDir = realPathAhead(request.outDir ?? join(projectRoot, DEFAULT_OUTPUT)));
    const workspaceRoot = workspace?.root ?? findWorkspaceRoot(projectRoot);
    this.request = request;
    this.keptGraph = kept?.graph;
    this.inputs = new Inputs(
      { projectRoot, workspaceRoot, outDir, cwd: realPath(cwd), env, mode: request.mode },
      workspace,
      kept?.disk,
    );
    this.reporter = new Reporter({
      file: statOf(join(projectRoot, PROJECT_FILE)) ? PROJECT_FILE : '.',
      line: 1,
      column: 1,
    });
    this.store = request.cache === 'none' ? undefined : new CacheStore(projectRoot);
    const lists = {
      diagnostics: [],
      written: [],
      removed: [],
      reasons: [],
      plugins: [],
      pluginRuns: [],
      statefulHooks: [],
      inputs: [],
    };
    this.report = {
      ok: false,
      skipped: false,
      kind: 'app',
      outDir,
      sourceCount: 0,
      parsedCount: 0,
      checkedCount: 0,
      generatedCount: 0,
      outputs: new Map(),
      outputCount: 0,
      timings: new Map(),
      ...lists,
    };
  }

  /** Read at its first use, which a skipped build never makes. */
  get graph(): Graph {
    return (this.openedGraph ??= this.keepFindingsIn(this.keptGraph ?? readGraph(this.store)));
  }

  /** Books the time since the last stage ended. */
  endStage(name: string): void {
    const { timings } = this.report;
    const now = performance.now();
    timings.set(name, (timings.get(name) ?? 0) + now - this.stageStart);
    this.stageStart = now;
  }

  finish(): BuildReport {
    const { reporter, projectRoot } = this;
    const diagnostics = toDiagnostics(
      reporter.findings,
      projectRoot,
      (file) => this.texts.get(file) ?? peekText(resolve(projectRoot, file)),
    );
    return { ...this.report, ok: !reporter.hasErrors, diagnostics, inputs: this.inputs.all };
  }

  /** A finding is an effect of the unit that reports it, and holds for as long as the sources that it points into do. */
  private keepFindingsIn(graph: Graph): Graph {
    const { tracker } = graph;
    const { reporter, sourceKeys } = this;
    const readSource = tracker.provide('source', (path) => sourceKeys.get(path));
    tracker.replay = (finding) => reporter.add(finding as Finding);
    reporter.listener = (finding) => {
      const files = finding ? [finding.loc.file, finding.related?.loc.file ?? finding.loc.file] : [];
      if (!tracker.isInUnit || !finding || !files.every((file) => sourceKeys.has(file))) return tracker.doNotKeep();
      for (const file of files) readSource(file);
      // A copy, because a watcher moves the places in the nodes.
      tracker.emit(structuredClone(finding));
    };
    return graph;
  }
}
