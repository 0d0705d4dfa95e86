// For the doctor: finds the hooks for one declaration that keep state between calls.
import { isDeepStrictEqual } from 'node:util';
import type { HookKind } from '../api.ts';
import type { HookOutcome } from '../driver/declaration-hooks.ts';
import type { PluginSummary } from '../driver/driver.ts';
import { PluginsStopped } from '../session.ts';
import type { HookCalls } from './declaration-units.ts';
import type { LoadUnit } from './load-unit.ts';
import { jsonOf } from './program-access.ts';

export interface StatefulHook {
  plugin: string;
  hook: string;
  /** What it was called for. Undefined for `collect`. */
  declaration?: string;
}

/** Each call alone needs an instance of its own, so only so many of a hook's calls are repeated. */
const MAX_SAMPLES = 8;

/** Evenly spread, and always with the last, which has the most calls before it. */
function samples(count: number): number[] {
  const taken = Math.min(count, MAX_SAMPLES);
  return Array.from(
    { length: taken },
    (_, step) => count - 1 - Math.round((step * (count - 1)) / Math.max(1, taken - 1)),
  );
}

/** What one plugin has added to an outcome. */
function shareOf(outcome: HookOutcome | undefined, { name }: PluginSummary, index: number): unknown {
  const bytes = (content: string | Uint8Array): Buffer => Buffer.from(content);
  return (
    outcome && {
      findings: outcome.findings
        .filter(({ message }) => message.endsWith(`(plugin '${name}')`))
        .map(({ message }) => message),
      artifacts: outcome.artifacts
        .filter(({ plugin }) => plugin === index)
        .map(({ path, content }) => [path, bytes(content)]),
      results: outcome.results.filter(([plugin]) => plugin === index),
      extended: outcome.versions?.filter(([plugin]) => plugin === index),
    }
  );
}

/** Makes some of the calls of a whole build again, each on plugins that have just been loaded, and compares. */
export async function findStatefulHooks(load: LoadUnit, calls: HookCalls[]): Promise<StatefulHook[]> {
  const { plugins } = load.record.loaded;
  const found = new Map<string, StatefulHook>();
  for (const { hook, declarations, outcomes, plugin: collector = 0, results = '' } of calls) {
    const [group, kind] = hook.split('.') as ['extend' | 'each' | 'collect', HookKind];
    for (const position of samples(outcomes.length)) {
      const declaration = declarations[position];
      const alone = await load
        .withSpare((session) =>
          group === 'collect' || !declaration
            ? session.call('collect', collector, results)
            : session.call(group, kind, [jsonOf(declaration)]),
        )
        .catch((error: unknown) => {
          if (error instanceof PluginsStopped) return [];
          throw error;
        });
      const differing = plugins.filter(
        (plugin, index) =>
          plugin.hooks.includes(hook) &&
          (group !== 'collect' || index === collector) &&
          !isDeepStrictEqual(shareOf(alone[0], plugin, index), shareOf(outcomes[position], plugin, index)),
      );
      // An `extend` hook passes its difference on to those after it.
      for (const { name } of group === 'extend' ? differing.slice(0, 1) : differing) {
        const stateful = { plugin: name, hook, declaration: declaration && `${declaration.kind} ${declaration.name}` };
        if (!found.has(`${name} ${hook}`)) found.set(`${name} ${hook}`, stateful);
      }
    }
  }
  return [...found.values()];
}
