import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatJson } from '../compiler/diagnostics/format.ts';
import type { BuildReport, BuildRequest } from '../compiler/job.ts';
import { PROJECT_FILE } from '../compiler/project/layout.ts';
import { ancestors } from '../compiler/project/workspace.ts';
import { describeDiagnostics, describeOutcome, describeTimings, wantsColor } from '../compiler/summary.ts';
import type { Call, Flag } from './command.ts';

// What the commands that work on a project have in common.

export const SRC_FLAG: Record<string, Flag> = { src: { value: 'DIR', help: `The project's folder (default: the nearest with a ${PROJECT_FILE}, else this one)` } };

export const REPORT_FLAGS: Record<string, Flag> = {
  errors: { value: 'FORMAT', choices: ['pretty', 'json'], help: 'pretty (default), or json for one line on standard error' },
  'suppress-warnings': { help: 'Show errors only' },
  debug: { help: "Show each stage's time" },
  'no-cache': { help: 'Neither read nor write .locus/cache' },
};

export function requestFor({ flags }: Call, goal: BuildRequest['goal']): BuildRequest {
  const cwd = process.cwd();
  const [src, out] = [flags.get('src'), flags.get('out')];
  return {
    projectRoot: src === undefined ? (ancestors(cwd).find((folder) => existsSync(join(folder, PROJECT_FILE))) ?? cwd) : resolve(src),
    outDir: out && resolve(out),
    goal,
    cache: flags.has('no-cache') ? 'none' : 'full',
    cwd,
    env: { ...process.env },
  };
}

export function printDiagnostics(report: Pick<BuildReport, 'diagnostics'>): void {
  if (report.diagnostics.length > 0) process.stderr.write(describeDiagnostics(report, { cwd: process.cwd(), color: wantsColor(process.env, process.stderr.isTTY) }));
}

/** Gives the exit status. */
export function printReport(full: BuildReport, { goal, cwd }: BuildRequest, { flags }: Call): number {
  const report = flags.has('suppress-warnings') ? { ...full, diagnostics: full.diagnostics.filter(({ severity }) => severity === 'error') } : full;
  const isJson = flags.get('errors') === 'json';
  if (isJson) process.stderr.write(formatJson(report.diagnostics));
  else printDiagnostics(report);
  if (flags.has('debug')) process.stdout.write(describeTimings(report));
  (report.ok || isJson ? process.stdout : process.stderr).write(describeOutcome(report, goal, cwd));
  return report.ok ? 0 : 1;
}
