import type { Inputs } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { parseAllowList } from '../loader/index.ts';
import type { ProjectConfig } from '../project/index.ts';

export const DEFAULT_HOOK_WARN_MS = 50;

export const PLUGIN_VARIABLES = ['ALLOW', 'ISOLATE', 'TIMEOUT_MS', 'HOOK_WARN_MS', 'HOOK_MEM_KB'].map(
  (name) => `LOCUS_PLUGIN_${name}`,
);

const DEFAULT_TIMEOUT_MS = 30_000;
/** Leaves a margin below the longest time that a timer can have. */
const NO_TIMEOUT_MS = 2_000_000_000;

export interface PluginSettings {
  timeoutMs: number;
  /** Undefined unless the user has set a budget. */
  hookWarnMs: number | undefined;
  hookMemoryKb: number | undefined;
  allowed: string[] | undefined;
  isolate: boolean;
}

/** The environment wins over Locus.toml. */
export function readPluginSettings(
  config: ProjectConfig | undefined,
  inputs: Inputs,
  reporter: Reporter,
): PluginSettings {
  const number = (name: string): number | undefined => {
    const text = inputs.env(name)?.trim();
    if (!text) return undefined;
    if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
    reporter.report(
      'invalid-config',
      reporter.projectLoc,
      `The environment variable ${name} is '${text}'. Set it to a number, or unset it.`,
    );
    return undefined;
  };
  const timeoutMs = number('LOCUS_PLUGIN_TIMEOUT_MS') ?? config?.pluginTimeoutMs ?? DEFAULT_TIMEOUT_MS;
  return {
    timeoutMs: Math.min(timeoutMs || NO_TIMEOUT_MS, NO_TIMEOUT_MS),
    hookWarnMs: number('LOCUS_PLUGIN_HOOK_WARN_MS') ?? config?.pluginHookWarnMs,
    hookMemoryKb: number('LOCUS_PLUGIN_HOOK_MEM_KB'),
    allowed: parseAllowList(inputs.env('LOCUS_PLUGIN_ALLOW')),
    isolate: /^(1|true)$/i.test(inputs.env('LOCUS_PLUGIN_ISOLATE') ?? ''),
  };
}
