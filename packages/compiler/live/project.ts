import { basename, join } from 'node:path';
import { DEFAULT_OUTPUT, PROJECT_FILE, realPath, statOf } from '../base/index.ts';
import {
  Job,
  runStages,
  type Analysis,
  type BuildReport,
  type BuildRequest,
  type StagesOutcome,
} from '../job/index.ts';
import { inputKey, readLastBuild, saveGraph, saveLastBuild, type LastBuild } from '../cache/index.ts';
import { Graph } from '../engine/index.ts';
import type { PluginCode } from '../loader/index.ts';
import { RepeatedWriter } from '../output/index.ts';
import { PluginHost, type KeptPlugins } from '../plugins/index.ts';
import { WorkspaceIndex, findWorkspaceRoot, realPathAhead } from '../project/index.ts';
import { audit } from './audit.ts';
import { RememberedDisk } from './disk.ts';
import { Interests } from './interests.ts';
import { LiveSources } from './sources.ts';
import { Watcher } from './watcher.ts';

export type LiveRequest = Pick<
  BuildRequest,
  'projectRoot' | 'outDir' | 'cwd' | 'env' | 'onOutput' | 'explain' | 'mode'
> & {
  goal: 'check' | 'write';
  cache?: BuildRequest['cache'];
};

const QUIET_MS = 50;
/** How often to look for what sends no event: a package or a library that was missing, or a deleted output folder. */
const POLL_MS = 2000;

/** A project that is built again and again. Each build gives what a clean one would, and redoes only what it must. */
export class LiveProject {
  /** Of the last build that reached the checks. */
  analysis: Analysis | undefined;
  private readonly request: LiveRequest & { outDir: string };
  private readonly disk = new RememberedDisk();
  private readonly sources = new LiveSources();
  private readonly output: RepeatedWriter;
  private readonly keptPlugins: KeptPlugins = {};
  private readonly watcher: Watcher;
  private readonly pluginCode: PluginCode = new Map();
  private readonly pluginHost = new PluginHost({ keepsSpare: true });
  private graph = new Graph();
  /** Of the last build that went well. */
  private record: StagesOutcome['record'];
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
    this.output = new RepeatedWriter(outDir);
    this.watcher = new Watcher((text) => request.onOutput?.(text));
  }

  /** An editor's text takes the place of a file, which need not exist. Undefined goes back to the disk. */
  setText(path: string, text: string | undefined): void {
    this.sources.setText(path, text);
  }

  /** One at a time. */
  async build(): Promise<BuildReport> {
    const { request, disk, graph, pluginCode, pluginHost, keptPlugins } = this;
    this.stopIdling();
    this.takeChanges();
    const workspace = (this.workspace ??= new WorkspaceIndex(findWorkspaceRoot(request.projectRoot)));
    // Plugins get a thread of their own, so that what they leave behind does not gather in this one.
    const plugins = { pluginCode, pluginHost, keptPlugins, isolate: true };
    const job = new Job({ cache: 'full', ...request, ...plugins, workspace }, { graph, disk });
    try {
      const ends = { reader: this.sources.readerFor(job), writer: this.output, last: this.lastBuild(job) };
      const { analysis = this.analysis, record = this.record } = await runStages(job, ends);
      this.analysis = analysis;
      this.record = record;
      return job.finish();
    } catch (error) {
      this.reset();
      throw error;
    } finally {
      this.last = job;
      this.whenIdle(QUIET_MS, () => this.lookAround(job));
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
    const { record, last } = this;
    this.stopIdling();
    this.watcher.close();
    if (record && last?.store && !last.reporter.hasErrors) {
      saveLastBuild(last.store, last.inputs.pathOf(last.outDir), { ...record, outputs: this.output.records });
      saveGraph(last.store, this.graph);
    }
    this.reset();
    await this.pluginHost.close();
  }

  private reset(): void {
    this.graph = new Graph();
    this.sources.drop();
    this.disk.invalidate();
    this.output.invalidate();
  }

  private lastBuild({ store, inputs, outDir }: Job): LastBuild | undefined {
    const { record, output } = this;
    if (record) return this.request.explain ? { format: 0, ...record, outputs: output.records } : undefined;
    return store && this.request.goal === 'write' ? readLastBuild(store, inputs.pathOf(outDir)) : undefined;
  }

  private takeChanges(): void {
    const { disk } = this;
    const others = [...this.watcher.take()].filter((path) => !disk.forget(path));
    if (others.length === 0) return;
    disk.invalidate();
    this.followed = undefined;
    if (others.some((path) => [PROJECT_FILE, 'package.json'].includes(basename(path)) || !statOf(path)?.isFile()))
      this.workspace = undefined;
  }

  private follow({ inputs, projectRoot, outDir }: Job): void {
    const interests = this.otherInterests?.copy() ?? new Interests(outDir);
    interests.addSources(projectRoot);
    interests.addInputs(inputs.all, projectRoot);
    this.watcher.follow(interests);
    this.followed = inputs.all.map(inputKey).join('\n');
  }

  private async lookAround(job: Job): Promise<void> {
    const { watcher, disk, output, idle } = this;
    const isOvertaken = (): boolean => this.idle !== idle || watcher.hasChanges;
    if (this.followed !== job.inputs.all.map(inputKey).join('\n')) this.follow(job);
    if (job.reporter.incomplete) job.inputs.index.forget();
    const difference = await audit(job.inputs, { disk, output }, isOvertaken);
    if (isOvertaken()) return;
    if (difference !== undefined && difference !== this.lastDifference) {
      output.invalidate();
      watcher.note(job.projectRoot);
    } else this.poll(job);
    this.lastDifference = difference;
  }

  private poll(job: Job): void {
    this.whenIdle(POLL_MS, async () =>
      job.reporter.incomplete || this.output.isDeleted ? this.lookAround(job) : this.poll(job),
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
