import { manifestHash, type LastBuild } from '../cache/last-build.ts';
import type { CacheStore } from '../cache/store.ts';
import { MAX_SUGGESTIONS } from '../diagnostics/reporter.ts';
import { digest } from '../files.ts';
import type { OutputFile } from '../generators/layout.ts';
import type { LinkSettings } from '../generators/link.ts';
import type { Parts } from '../generators/parts.ts';
import type { Job } from '../job.ts';
import type { Made } from '../output/deliver.ts';
import { hasContent, type OutputRecord } from '../output/stamps.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import type { KnownSources, SourceFile } from '../project/source-reader.ts';
import { buildPart } from './build.ts';
import { Recorder } from './recorder.ts';
import { packSummary, readSummary, saveSummary, type SourceSummary, type Summary } from './summary.ts';

/** Lets a build use the summary of the last one, and leaves one for the next. */
export class PartialBuilds {
  readonly known: KnownSources;
  private readonly job: Job;
  private readonly store: CacheStore;
  private readonly outPath: string;
  private readonly earlier: Summary | undefined;
  private settings = '';
  private next: Buffer | undefined;

  /** Undefined unless the build writes an app, and has a cache. */
  static open(job: Job, last: LastBuild | undefined): PartialBuilds | undefined {
    const { store, request, report } = job;
    const isWanted = request.goal === 'write' && !request.live && report.kind === 'app';
    return store && isWanted ? new PartialBuilds(job, store, last) : undefined;
  }

  private constructor(job: Job, store: CacheStore, last: LastBuild | undefined) {
    this.job = job;
    this.store = store;
    this.outPath = job.inputs.pathOf(job.outDir);
    const manifest = last && !job.request.whole ? manifestHash(last.outputs) : undefined;
    const isThere = manifest !== undefined && hasContent(`${job.outDir}/${MANIFEST_FILE}`, manifest);
    this.earlier = isThere ? readSummary(store, this.outPath, manifest) : undefined;
    this.known = new Map(this.earlier?.sources.map((source) => [source.path, source]));
  }

  /** Compiles only what the changes can reach. Undefined if it takes the whole program. */
  build(files: SourceFile[], settings: LinkSettings, assetPaths: string[]): Made | undefined {
    const { job, earlier } = this;
    this.settings = digest(JSON.stringify([settings.app, [...settings.assets], assetPaths]));
    if (earlier?.settings !== this.settings || job.reporter.hasErrors) return undefined;
    const built = buildPart(job, files, earlier, settings);
    this.next = built && packSummary(built.summary);
    return built && { files: built.files, kept: built.kept, authors: new Map() };
  }

  /** For a build of the whole program, just before its checks. */
  record(): Recorder {
    return new Recorder(this.job.reporter);
  }

  remember(sources: SourceSummary[], parts: Parts, linked: OutputFile[]): void {
    this.next = packSummary({ settings: this.settings, sources, parts, linked: linked.map(([path]) => path) });
  }

  save(outputs: OutputRecord[]): void {
    const manifest = manifestHash(outputs);
    // Past this, which warnings have a suggestion depends on their order.
    if (this.next && manifest !== undefined && this.job.reporter.findings.length <= MAX_SUGGESTIONS)
      saveSummary(this.store, this.outPath, manifest, this.next);
  }
}
