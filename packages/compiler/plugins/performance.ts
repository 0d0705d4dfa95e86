import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startOf } from '../ast/index.ts';
import { PERF_BASELINE_FILE, isRecord } from '../base/index.ts';
import type { Inputs } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { readJsonObject } from '../project/index.ts';
import type { PerfDiff } from './api.ts';
import type { PluginSummary } from './driver/driver.ts';
import type { Usage } from './driver/runner.ts';
import type { PluginSettings } from './settings.ts';

export interface PluginReport extends PluginSummary {
  stepKinds: string[];
  /** By hook, summed over its calls. */
  usage: Map<string, Usage>;
  /** The hooks that took longer than their budget. */
  slowHooks: string[];
}

/** Milliseconds by plugin. */
export type Baseline = ReadonlyMap<string, number>;

const BASELINE_VERSION = 1;
/** A regression has to pass both, or the noise of a busy machine would count. */
const TOLERANCE = { ms: 10, share: 0.25 };

function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

export function timingsOf({ usage }: PluginReport): Record<string, number> {
  return Object.fromEntries([...usage].map(([hook, { ms }]) => [hook, rounded(ms)]));
}

function totals(reports: PluginReport[]): Map<string, number> {
  const sums = new Map<string, number>();
  for (const { name, usage } of reports)
    sums.set(
      name,
      [...usage.values()].reduce((sum, { ms }) => sum + ms, sums.get(name) ?? 0),
    );
  return sums;
}

export function saveBaseline(projectRoot: string, reports: PluginReport[]): void {
  const sums = totals(reports);
  const plugins = Object.fromEntries(
    reports.map((report) => [
      report.name,
      { totalMs: rounded(sums.get(report.name) ?? 0), timings: timingsOf(report) },
    ]),
  );
  writeFileSync(
    join(projectRoot, PERF_BASELINE_FILE),
    `${JSON.stringify({ version: BASELINE_VERSION, plugins }, undefined, 2)}\n`,
  );
}

export function readBaseline(inputs: Inputs, reporter: Reporter): Baseline | undefined {
  if (inputs.note({ kind: 'file', path: PERF_BASELINE_FILE }) === 'absent') return undefined;
  const { version, plugins } = readJsonObject(join(inputs.projectRoot, PERF_BASELINE_FILE)) ?? {};
  if (version === BASELINE_VERSION && isRecord(plugins)) {
    return new Map(
      Object.entries(plugins).flatMap(([name, entry]) =>
        isRecord(entry) && typeof entry['totalMs'] === 'number' ? [[name, entry['totalMs']]] : [],
      ),
    );
  }
  reporter.report(
    'plugin-budget',
    startOf(PERF_BASELINE_FILE),
    "This baseline cannot be read, and is ignored. Make a new one with 'locus plugins doctor --save'.",
  );
  return undefined;
}

/** The plugins that have become slower. */
export function regressions(reports: PluginReport[], baseline: Baseline): PerfDiff[] {
  return [...totals(reports)].flatMap(([name, ms]) => {
    const before = baseline.get(name);
    return before !== undefined && ms - before > Math.max(TOLERANCE.ms, before * TOLERANCE.share)
      ? { name, deltaMs: rounded(ms - before) }
      : [];
  });
}

export function warnOverBudget(
  reports: PluginReport[],
  { hookWarnMs, hookMemoryKb }: PluginSettings,
  reporter: Reporter,
): void {
  for (const { name, origin, usage, slowHooks } of reports) {
    for (const [hook, { ms, kilobytes }] of usage) {
      const warn = (problem: string): void =>
        reporter.report('plugin-budget', origin.loc, `Plugin '${name}' ${problem}`);
      if (slowHooks.includes(hook))
        warn(
          `is slow in ${hook}: it took ${Math.round(ms)} ms, and the budget is ${hookWarnMs} ms (LOCUS_PLUGIN_HOOK_WARN_MS).`,
        );
      if (kilobytes > (hookMemoryKb ?? Infinity))
        warn(
          `grew memory by ${Math.round(kilobytes)} KB in ${hook}, and the budget is ${hookMemoryKb} KB (LOCUS_PLUGIN_HOOK_MEM_KB).`,
        );
    }
  }
}
