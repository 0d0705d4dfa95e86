// `@locus/nx/compiler`: building from a program.
import { resolve } from 'node:path';
import { runBuild, type BuildRequest } from './job/index.ts';
import { formatPretty, type Diagnostic } from './diagnostics/index.ts';
import type { PerfDiff } from './plugins/index.ts';

export type * from './ast/nodes.ts';
export type { Diagnostic };

export interface BuildOptions {
  /** The folder with Locus.toml or the `.locus` files. */
  projectRoot: string;
  /** From the project's folder. The default is `generated`. */
  outDir?: string;
  /** Works out what would be written, and writes nothing. */
  dryRun?: boolean;
  /** `false` neither reads nor writes `.locus/cache`. */
  cache?: boolean;
}

export interface BuildResult {
  ok: boolean;
  diagnostics: Diagnostic[];
  /** Whether the cache made the build unnecessary. */
  skipped: boolean;
  /** Paths in the output folder. */
  written: string[];
  removed: string[];
  meta: { pluginPerfDiff?: PerfDiff[] };
}

async function run(
  projectRoot: string,
  request: Pick<BuildRequest, 'outDir' | 'goal' | 'cache'>,
): Promise<BuildResult> {
  // The caller may build many projects, so each one's plugins get a thread of their own.
  const report = await runBuild({
    ...request,
    projectRoot: resolve(projectRoot),
    cwd: process.cwd(),
    env: { ...process.env },
    isolate: true,
  });
  const { ok, diagnostics, skipped, written, removed, pluginPerfDiff } = report;
  return { ok, diagnostics, skipped, written, removed, meta: pluginPerfDiff ? { pluginPerfDiff } : {} };
}

/** Does what `locus build` does. Problems with the project are diagnostics, never exceptions. */
export function build({ projectRoot, outDir, dryRun = false, cache = true }: BuildOptions): Promise<BuildResult> {
  return run(projectRoot, {
    outDir: outDir && resolve(projectRoot, outDir),
    goal: dryRun ? 'generate' : 'write',
    cache: cache ? 'full' : 'none',
  });
}

/** Does what `locus check` does. */
export function check({ projectRoot }: Pick<BuildOptions, 'projectRoot'>): Promise<BuildResult> {
  return run(projectRoot, { goal: 'check', cache: 'full' });
}

/** With code frames, as the command line shows them. Paths are shown from `cwd`. */
export function formatDiagnostics(diagnostics: Diagnostic[], { cwd = process.cwd(), color = false } = {}): string {
  return formatPretty(diagnostics, { cwd, color });
}
