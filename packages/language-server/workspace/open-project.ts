import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { realPath } from '../../compiler/base/index.ts';
import type { Suggestion } from '../../compiler/commands/index.ts';
import type { Diagnostic } from '../../compiler/diagnostics/index.ts';
import { LiveProject } from '../../compiler/live/index.ts';
import { PluginsStopped, type StepKindSummary } from '../../compiler/plugins/index.ts';
import type { CommandLine } from '../../compiler/program/index.ts';
import { ProjectView } from '../symbols/project-view.ts';
import type { Documents } from './documents.ts';
import { isUri } from './paths.ts';

/** Keys that follow each other within this time share a build. */
const PAUSE_MS = 60;
/** After this, requests stop waiting for a build, which a plugin may be holding up. */
const PATIENCE_MS = 1500;

export interface ProjectEvents {
  built: (project: OpenProject, diagnostics: Diagnostic[]) => void;
  changedOnDisk: () => void;
  printed: (text: string) => void;
  failed: (error: unknown) => void;
}

/** A project that has a file open. It is built again whenever a buffer or the disk changes. */
export class OpenProject {
  readonly root: string;
  /** Of the last build that got as far as the checks. */
  stepKinds: StepKindSummary[] = [];
  private readonly live: LiveProject;
  private readonly documents: Documents;
  private readonly events: ProjectEvents;
  private readonly closed = new AbortController();
  /** Builds and calls to plugins, which must not overlap. */
  private queue: Promise<unknown> = Promise.resolve();
  private isBuildQueued = false;
  private endPause = new AbortController();
  private busySince: number | undefined;
  private current: ProjectView | undefined;
  private files: ReadonlySet<string> | undefined;

  constructor(root: string, documents: Documents, events: ProjectEvents) {
    this.root = root;
    this.documents = documents;
    this.events = events;
    this.live = new LiveProject({
      projectRoot: root,
      goal: 'check',
      cache: 'none',
      cwd: root,
      env: { ...process.env },
      onOutput: events.printed,
    });
    for (const path of documents.openPaths) this.takeBuffer(path);
    this.rebuild();
    this.watch().catch(events.failed);
  }

  /** Undefined while a build is due, and after one that a plugin ended early. */
  get view(): ProjectView | undefined {
    return this.current;
  }

  mayHold(path: string): boolean {
    return this.files?.has(path) ?? true;
  }

  takeBuffer(path: string): void {
    if (!isUri(path)) this.live.setText(path, this.documents.buffer(path));
  }

  rebuild(): void {
    this.current = undefined;
    this.busySince ??= performance.now();
    if (this.isBuildQueued) return;
    this.isBuildQueued = true;
    const { signal } = (this.endPause = new AbortController());
    void this.enqueue(async () => {
      await sleep(PAUSE_MS, undefined, { signal }).catch(() => undefined);
      this.isBuildQueued = false;
      await this.build();
    });
  }

  /** Waits for the build that is due, but not for long. */
  async settle(): Promise<void> {
    if (this.busySince === undefined) return;
    this.endPause.abort();
    await Promise.race([this.queue, sleep(Math.max(0, this.busySince + PATIENCE_MS - performance.now()))]);
  }

  async suggestArguments(line: CommandLine): Promise<Suggestion[]> {
    const answer = this.enqueue(async () => {
      try {
        return await this.live.analysis?.plugins.session?.call('suggestArguments', line);
      } catch (error) {
        // The build reports it, at the command.
        if (error instanceof PluginsStopped) return [];
        throw error;
      }
    });
    return (await Promise.race([answer, sleep(2 * PATIENCE_MS, [])])) ?? [];
  }

  async close(): Promise<void> {
    this.closed.abort();
    await this.queue;
    await this.live.close();
  }

  private enqueue<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const result = this.queue
      .then(() => (this.closed.signal.aborted ? undefined : work()))
      .catch((error: unknown) => {
        this.events.failed(error);
        return undefined;
      });
    this.queue = result;
    return result;
  }

  private async build(): Promise<void> {
    const { live } = this;
    const before = live.analysis;
    this.files = undefined;
    const { diagnostics, ok } = await live.build();
    if (this.isBuildQueued || this.closed.signal.aborted) return;
    this.busySince = undefined;
    const { analysis } = live;
    if (analysis && (ok || analysis !== before)) {
      const files = analysis.files.flatMap(({ path, text, outline }) => {
        const source = this.documents.source(realPath(resolve(this.root, path)), text);
        return source ? { source, whole: outline.isWhole } : [];
      });
      const sources = files.map(({ source }) => source);
      const broken = files.filter(({ whole }) => !whole).map(({ source }) => source);
      this.stepKinds = analysis.plugins.loaded.stepKinds;
      this.current = new ProjectView(this.root, sources, this.stepKinds, { program: analysis.program, broken });
      this.files = new Set(this.current.sources.keys());
    }
    this.events.built(this, diagnostics);
  }

  private async watch(): Promise<void> {
    for (await this.queue; await this.live.changed(this.closed.signal); await this.queue) {
      this.rebuild();
      this.events.changedOnDisk();
    }
  }
}
