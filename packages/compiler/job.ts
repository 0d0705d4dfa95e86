import { join, resolve } from 'node:path';
import { Inputs, type Sighting } from './cache/inputs.ts';
import { CacheStore } from './cache/store.ts';
import type { Trees } from './cache/trees.ts';
import { toDiagnostics, type Diagnostic } from './diagnostics/diagnostic.ts';
import { Reporter } from './diagnostics/reporter.ts';
import { realPath, statOf } from './files.ts';
import type { LiveState } from './live/state.ts';
import type { Content } from './output/content.ts';
import type { PerfDiff } from './plugins/api.ts';
import type { PluginHost } from './plugins/host/index.ts';
import type { KeptPlugins } from './plugins/kept.ts';
import type { PluginCode } from './plugins/load/cache.ts';
import type { PluginReport } from './plugins/performance.ts';
import { DEFAULT_OUTPUT, PROJECT_FILE } from './project/layout.ts';
import type { WorkspaceIndex } from './project/workspace-index.ts';
import { findWorkspaceRoot, realPathAhead } from './project/workspace.ts';
import { peekText } from './syntax/decode.ts';

/** Says what a build is doing, and with how many files it is done. */
export type OnProgress = (activity: string, done?: number, total?: number) => void;

export interface BuildRequest {
  /** Absolute. */
  projectRoot: string;
  /** Absolute. */
  outDir?: string;
  /** How far to go: load the plugins, run the checks, generate in memory, or write. */
  goal: 'plugins' | 'check' | 'generate' | 'write';
  /** `no-skip` is for a caller with a cache of its own: unchanged files are not parsed again, but the build always runs. */
  cache: 'full' | 'no-skip' | 'none';
  /** Compiles every source, even if the outputs of most are there. */
  whole?: boolean;
  cwd: string;
  env: Readonly<Record<string, string | undefined>>;
  /** For a caller that knows the workspace already. */
  workspace?: WorkspaceIndex;
  /** The syntax trees of libraries, kept between the builds of one process. */
  trees?: Trees;
  /** Configurations and bundled plugins, kept between the builds of one process. */
  pluginCode?: PluginCode;
  /** Keeps the threads of isolated plugins between builds. Without it, a build has a host of its own. */
  pluginHost?: PluginHost;
  /** Entries that follow those of the configuration. */
  plugins?: unknown[];
  /** Runs plugins in a worker, so that nothing of theirs stays in this process. */
  isolate?: boolean;
  /** Takes what isolated plugins print. */
  onOutput?: (text: string) => void;
  onProgress?: OnProgress;
  /** Is called before the sources of each project are parsed, with the length of all that had to be so far. */
  beforeParsing?: (characters: number) => void;
  /** Measures each hook's memory, and holds it to the default time budget. */
  profile?: boolean;
  explain?: boolean;
  /** For `locus dev`, which builds again and again. */
  dev?: KeptPlugins;
  /** What a watcher keeps between its builds. */
  live?: LiveState;
  /** Sees all that the build has read, and can still fail it. */
  auditInputs?: (sightings: Sighting[], plugins: PluginReport[], reporter: Reporter) => void;
}

export interface BuildReport {
  ok: boolean;
  diagnostics: Diagnostic[];
  /** Whether the cache made the build unnecessary. */
  skipped: boolean;
  kind: 'app' | 'library';
  outDir: string;
  sourceCount: number;
  parsedCount: number;
  /** How many pages, components, stores, actions and workflows a watcher had to check. */
  checkedCount?: number;
  /** Set if only so many sources had to be checked and generated. */
  compiledCount?: number;
  /** Those that it made. Empty when the build was skipped or failed. */
  outputs: ReadonlyMap<string, Content>;
  /** With those that it kept. */
  outputCount: number;
  /** Paths in the output folder. Without writing, those that would be written or removed. */
  written: string[];
  removed: string[];
  /** What made the rebuild necessary, if that was asked. */
  reasons: string[];
  plugins: PluginReport[];
  pluginPerfDiff?: PerfDiff[];
  inputs: Sighting[];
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
  readonly report: BuildReport;
  private stageStart = performance.now();

  constructor(request: BuildRequest) {
    const { cwd, env, workspace } = request;
    const projectRoot = (this.projectRoot = realPath(request.projectRoot));
    const outDir = (this.outDir = realPathAhead(request.outDir ?? join(projectRoot, DEFAULT_OUTPUT)));
    const workspaceRoot = workspace?.root ?? findWorkspaceRoot(projectRoot);
    this.request = request;
    this.inputs = new Inputs(
      { projectRoot, workspaceRoot, outDir, cwd: realPath(cwd), env, mode: request.dev && 'dev' },
      workspace,
      request.live?.disk,
    );
    this.reporter = new Reporter({
      file: statOf(join(projectRoot, PROJECT_FILE)) ? PROJECT_FILE : '.',
      line: 1,
      column: 1,
    });
    this.store = request.cache === 'none' ? undefined : new CacheStore(projectRoot);
    const lists = { diagnostics: [], written: [], removed: [], reasons: [], plugins: [], inputs: [] };
    this.report = {
      ok: false,
      skipped: false,
      kind: 'app',
      outDir,
      sourceCount: 0,
      parsedCount: 0,
      outputs: new Map(),
      outputCount: 0,
      timings: new Map(),
      ...lists,
    };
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
}
