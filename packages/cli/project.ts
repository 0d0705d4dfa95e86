import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEFAULT_OUTPUT, PROJECT_FILE, statOf, tuneForShortRuns } from '../compiler/base/index.ts';
import {
  describeBuild,
  describeDiagnostics,
  runBuild,
  wantsColor,
  type BuildReport,
  type BuildRequest,
  type Line,
  type OnProgress,
  type Wording,
} from '../compiler/job/index.ts';
import { ancestors, realPathAhead } from '../compiler/project/index.ts';
import type { AppFolders } from '../runner/app-folders.ts';
import { stopOnSignal } from '../runner/signals.ts';
import type { Call, Flag } from './command.ts';
import { withProgress } from './progress.ts';

// What the commands that work on a project have in common.

export const SRC_FLAG: Record<string, Flag> = {
  src: { value: 'DIR', help: `The project's folder (default: the nearest with a ${PROJECT_FILE}, else this one)` },
};

export const REPORT_FLAGS: Record<string, Flag> = {
  errors: {
    value: 'FORMAT',
    choices: ['pretty', 'json'],
    help: 'pretty (default), or json for one line on standard error',
  },
  'suppress-warnings': { help: 'Show errors only' },
  debug: { help: "Show each stage's time" },
  'no-cache': { help: 'Neither read nor write .locus/cache' },
};

export function requestFor({ flags }: Call, goal: BuildRequest['goal']): BuildRequest {
  const cwd = process.cwd();
  const [src, out] = [flags.get('src'), flags.get('out')];
  return {
    projectRoot:
      src === undefined
        ? (ancestors(cwd).find((folder) => existsSync(join(folder, PROJECT_FILE))) ?? cwd)
        : resolve(src),
    outDir: out && resolve(out),
    goal,
    cache: flags.has('no-cache') ? 'none' : 'full',
    cwd,
    env: { ...process.env },
  };
}

export function printDiagnostics(report: Pick<BuildReport, 'diagnostics'>): void {
  if (report.diagnostics.length > 0)
    process.stderr.write(
      describeDiagnostics(report, { cwd: process.cwd(), color: wantsColor(process.env, process.stderr.isTTY) }),
    );
}

export function appFolders(call: Call): AppFolders {
  const projectRoot = realPathAhead(requestFor(call, 'write').projectRoot);
  return { projectRoot, generated: realPathAhead(join(projectRoot, DEFAULT_OUTPUT)) };
}

/** For a command that needs the output. It prints only diagnostics, and gives whether the build went well. */
export async function buildFirst(call: Call): Promise<boolean> {
  const request = { ...requestFor(call, 'write'), outDir: undefined, isolate: true };
  const onOutput = (text: string): void => void process.stderr.write(text);
  const report = await withProgress((onProgress) => runBuild({ ...request, onOutput, onProgress }));
  printDiagnostics(report);
  return report.ok;
}

function wordingFor({ flags }: Call): Omit<Wording, 'goal'> {
  return {
    errors: flags.get('errors'),
    suppressWarnings: flags.has('suppress-warnings'),
    debug: flags.has('debug'),
    explain: flags.has('explain'),
    cwd: process.cwd(),
    color: wantsColor(process.env, process.stderr.isTTY),
  };
}

function print(lines: Line[]): void {
  for (const { stream, text } of lines) process[stream].write(text);
}

/** Builds, prints the result, and gives the exit status. */
export async function buildAndReport(call: Call, goal: BuildRequest['goal']): Promise<number> {
  const wording = wordingFor(call);
  const build = (onProgress?: OnProgress): Promise<BuildReport> =>
    runBuild({ ...requestFor(call, goal), explain: wording.explain, onProgress, beforeParsing: tuneForShortRuns });
  const report = await (wording.errors === 'json' ? build() : withProgress(build));
  print(describeBuild(report, { ...wording, goal }));
  return report.ok ? 0 : 1;
}

export async function watchAndReport(call: Call): Promise<number> {
  const { watchBuilds } = await import('../compiler/live/index.ts');
  const wording = wordingFor(call);
  const onOutput = (text: string): void => print([{ stream: 'stdout', text }]);
  const request = { ...requestFor(call, 'write'), explain: wording.explain, onOutput };
  // There would be nothing to watch.
  if (!statOf(request.projectRoot)?.isDirectory()) return buildAndReport(call, 'write');
  for await (const { lines } of watchBuilds(request, wording, stopOnSignal())) print(lines);
  return 0;
}
