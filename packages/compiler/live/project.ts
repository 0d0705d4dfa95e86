import { basename, join } from 'node:path';
import { inputKey } from '../cache/inputs.ts';
import { readLastBuild, saveLastBuild, type LastBuild } from '../cache/last-build.ts';
import { realPath, statOf } from '../files.ts';
import { Job, type BuildReport, type BuildRequest } from '../job.ts';
import { PluginHost } from '../plugins/host/index.ts';
import type { PluginCode } from '../plugins/load/cache.ts';
import { DEFAULT_OUTPUT, PROJECT_FILE } from '../project/layout.ts';
import { WorkspaceIndex } from '../project/workspace-index.ts';
import { findWorkspaceRoot, realPathAhead } from '../project/workspace.ts';
import { runStages } from '../stages.ts';
import { audit } from './audit.ts';
import { Interests } from './interests.ts';
import { LiveState, type Analysis } from './state.ts';
import { Watcher } from './watcher.ts';

export type LiveRequest = Pick<
  BuildRequest,
  'projectRoot' | 'outDir' | 'cwd' | 'env' | 'onOutput' | 'explain' | 'dev'
> & {
  goal: 'check' | 'write';
  cache?: BuildRequest['cache'];
};

const QUIET_MS = 50;
/** How often to look for what sends no event: a package or a library that was missing, or a deleted output folder. */
const POLL_MS = 2000;

/** A project that is built again and again. Each build gives what a clean one would, and redoes only what it must. */
export class LiveProject {
  private readonly request: LiveRequest & { outDir: string };
  private readonly state: LiveState;
  private readonly watcher: Watcher;
  private readonly pluginCode: PluginCode = new Map();
  private readonly pluginHost = new PluginHost({ keepsSpare: true });
  private workspace: WorkspaceIndex | undefined;
  private last: Job | undefined;
  /** The inputs that are being watched. Undefined once folders may have come or gone. */
  private followed: string | undefined;
  private otherInterests: Interests | undefined;
  /** A difference that a build has not removed must not start one after another. */
  private lastDifference: string | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(request: LiveRequest) {
    const projectRoot = realPath(request.projectRoot);
    const outDir = realPathAhead(request.outDir ?? join(projectRoot, DEFAULT_OUTPUT));
    this.request = { ...request, projectRoot, outDir };
    this.state = new LiveState(outDir);
    this.watcher = new Watcher((text) => request.onOutput?.(text));
  }

  /** Of the last build that reached the checks. */
  get analysis(): Analysis | undefined {
    return this.state.analysis;
  }

  /** An editor's text takes the place of a file, which need not exist. Undefined goes back to the disk. */
  setText(path: string, text: string | undefined): void {
    this.state.sources.setText(path, text);
  }

  /** One at a time. */
  async build(): Promise<BuildReport> {
    const { request, state } = this;
    this.stopIdling();
    this.takeChanges();
    this.workspace ??= new WorkspaceIndex(findWorkspaceRoot(request.projectRoot));
    // Plugins get a thread of their own, and so a copy of the AST: they cannot change the one that is kept.
    const job = new Job({
      cache: 'full',
      ...request,
      workspace: this.workspace,
      pluginCode: this.pluginCode,
      pluginHost: this.pluginHost,
      isolate: true,
      live: state,
    });
    const earlier = state.analysis?.plugins;
    try {
      await runStages(job, this.lastBuild(job));
      return job.finish();
    } catch (error) {
      state.reset();
      throw error;
    } finally {
      this.last = job;
      this.whenIdle(QUIET_MS, () => this.lookAround(job));
      if (earlier !== state.analysis?.plugins) await earlier?.close();
    }
  }

  /** Adds what the caller has read beside the last build. */
  alsoWatch(interests: Interests): void {
    const isNew = !this.otherInterests?.includes(interests);
    this.otherInterests = interests;
    if (!this.last) return;
    this.follow(this.last);
    // It may have changed since it was read.
    if (isNew) this.watcher.note(this.request.projectRoot);
  }

  /** Waits until something that was read has changed, and gives false once it has been stopped. */
  changed(stop: AbortSignal): Promise<boolean> {
    return this.watcher.next(stop);
  }

  async close(): Promise<void> {
    const { state, last } = this;
    this.stopIdling();
    this.watcher.close();
    if (state.record && last?.store && !last.reporter.hasErrors)
      saveLastBuild(last.store, last.inputs.pathOf(last.outDir), { ...state.record, outputs: state.output.records });
    state.reset();
    await this.pluginHost.close();
  }

  private lastBuild({ store, inputs, outDir }: Job): LastBuild | undefined {
    const { record, output } = this.state;
    if (record) return this.request.explain ? { format: 0, ...record, outputs: output.records } : undefined;
    return store && this.request.goal === 'write' ? readLastBuild(store, inputs.pathOf(outDir)) : undefined;
  }

  private takeChanges(): void {
    const { disk } = this.state;
    const others = [...this.watcher.take()].filter((path) => !disk.forget(path));
    if (others.length === 0) return;
    disk.doubt();
    this.followed = undefined;
    if (others.some((path) => [PROJECT_FILE, 'package.json'].includes(basename(path)) || !statOf(path)?.isFile()))
      this.workspace = undefined;
  }

  private follow({ inputs, projectRoot, outDir }: Job): void {
    const interests = this.otherInterests?.copy() ?? new Interests(outDir);
    interests.addSources(projectRoot);
    interests.addSightings(inputs.all, projectRoot);
    this.watcher.follow(interests);
    this.followed = inputs.all.map(inputKey).join('\n');
  }

  private async lookAround(job: Job): Promise<void> {
    const { watcher, state, idle } = this;
    const isOvertaken = (): boolean => this.idle !== idle || watcher.hasChanges;
    if (this.followed !== job.inputs.all.map(inputKey).join('\n')) this.follow(job);
    if (job.reporter.incomplete) job.inputs.index.forget();
    const difference = await audit(job.inputs, state, isOvertaken);
    if (isOvertaken()) return;
    if (difference !== undefined && difference !== this.lastDifference) {
      state.output.doubt();
      watcher.note(job.projectRoot);
    } else this.poll(job);
    this.lastDifference = difference;
  }

  private poll(job: Job): void {
    this.whenIdle(POLL_MS, async () =>
      job.reporter.incomplete || this.state.output.isDeleted ? this.lookAround(job) : this.poll(job),
    );
  }

  private whenIdle(delay: number, work: () => Promise<void>): void {
    clearTimeout(this.idle);
    // What cannot be looked at now is the next build's to report.
    this.idle = setTimeout(() => void work().catch(() => undefined), delay);
  }

  private stopIdling(): void {
    clearTimeout(this.idle);
    this.idle = undefined;
  }
}
