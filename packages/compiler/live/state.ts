import type { LastBuild } from '../cache/last-build.ts';
import type { Program } from '../check/program.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import type { PluginSession } from '../plugins/session.ts';
import type { SourceFile } from '../project/source-reader.ts';
import { RememberedDisk } from './disk.ts';
import { areSame } from './lists.ts';
import { LiveMemory } from './memory.ts';
import { LiveOutput } from './output.ts';
import { LiveSources } from './sources.ts';

/** A build as far as its checks, whether or not they found errors. */
export interface Analysis {
  files: SourceFile[];
  program: Program;
  /** There, and still open, if the goal is only to check. Otherwise the build closes them, or hands them on. */
  plugins: PluginSession | undefined;
}

/** All that the stages keep from one build of a project to the next. */
export class LiveState {
  readonly disk = new RememberedDisk();
  readonly sources = new LiveSources();
  readonly output: LiveOutput;
  analysis: Analysis | undefined;
  /** Of the last build that went well. */
  record: Omit<LastBuild, 'format' | 'outputs'> | undefined;
  private kept: { memory: LiveMemory; conditions: unknown[] } | undefined;

  constructor(outDir: string) {
    this.output = new LiveOutput(outDir);
  }

  /** It starts empty when something has changed that any check may depend on. */
  memoryFor(reporter: Reporter, hasAssets: boolean): LiveMemory {
    const conditions = [hasAssets, reporter.incomplete, ...reporter.pluginWords];
    if (!this.kept || !areSame(this.kept.conditions, conditions))
      this.kept = { memory: new LiveMemory(reporter), conditions };
    this.kept.memory.reporter = reporter;
    return this.kept.memory;
  }

  reset(): void {
    this.kept = undefined;
    this.sources.drop();
    this.disk.doubt();
    this.output.doubt();
  }
}
