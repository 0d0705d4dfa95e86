import { runBuild, type BuildReport, type BuildRequest } from '../job/index.ts';
import { describeInput } from '../cache/index.ts';
import { isInstalled } from '../loader/index.ts';
import { hashOf } from '../output/index.ts';
import { timingsOf, type PerfDiff } from '../plugins/index.ts';

export interface Examination {
  report: BuildReport;
  /** The JSON that `locus plugins doctor --json` prints. */
  summary: {
    plugins: {
      name: string;
      hooks: string[];
      timings: Record<string, number>;
      memoryKb: Record<string, number>;
      slowHooks: string[];
      inputs: string[];
    }[];
    pluginPerfCache: 'present' | 'absent';
    warnings: string[];
    errors: string[];
    unstableArtifacts: string[];
    statefulHooks: BuildReport['statefulHooks'];
    meta: { pluginPerfDiff: PerfDiff[] };
  };
}

function differing(first: BuildReport['outputs'], second: BuildReport['outputs']): string[] {
  const hashIn = (outputs: BuildReport['outputs'], path: string): string =>
    outputs.has(path) ? hashOf(outputs.get(path) ?? '') : '';
  return [...new Set([...first.keys(), ...second.keys()])]
    .filter((path) => hashIn(first, path) !== hashIn(second, path))
    .sort();
}

export function describeStateful({ plugin, hook, declaration }: BuildReport['statefulHooks'][number]): string {
  const problem = `${hook} of the plugin '${plugin}' gives something else when it is called alone${declaration ? ` for ${declaration}` : ''}.`;
  return `${problem} A rebuild calls it only for what has changed, so keep no state between calls: use ctx.lookup(), or return data for 'collect'.`;
}

/** Builds twice without writing. The second run has a thread of its own, so that it starts as fresh as the first did. */
export async function examine(request: BuildRequest): Promise<Examination> {
  const dry: BuildRequest = { ...request, goal: 'generate', cache: 'none' };
  const report = await runBuild({ ...dry, profile: true });
  // An artifact may hold the time only to the second.
  if (report.plugins.length > 0) await new Promise((resolve) => setTimeout(resolve, 1000 - (Date.now() % 1000)));
  const again = report.ok && report.plugins.length > 0 ? await runBuild({ ...dry, isolate: true }) : report;
  const unstableArtifacts = differing(report.outputs, again.outputs);

  const plugins = report.plugins.map((plugin) => {
    const { name, hooks, usage, slowHooks } = plugin;
    const own = report.inputs.filter(
      (input) => input.by?.includes(`Plugin '${name}'`) && !('path' in input && isInstalled(`/${input.path}/`)),
    );
    const memoryKb = Object.fromEntries([...usage].map(([hook, { kilobytes }]) => [hook, Math.round(kilobytes)]));
    return {
      name,
      hooks,
      timings: timingsOf(plugin),
      memoryKb,
      slowHooks,
      inputs: [...new Set(own.map(describeInput))],
    };
  });
  const messages = (wanted: string): string[] =>
    report.diagnostics.filter(({ severity }) => severity === wanted).map(({ message }) => message);
  const warnings = [
    ...messages('warning'),
    ...unstableArtifacts.map((path) => `${path} differs between two runs of the same build.`),
    ...report.statefulHooks.map(describeStateful),
  ];
  const { pluginPerfDiff } = report;
  const summary = {
    plugins,
    warnings,
    errors: messages('error'),
    unstableArtifacts,
    statefulHooks: report.statefulHooks,
    meta: { pluginPerfDiff: pluginPerfDiff ?? [] },
  };
  return { report, summary: { ...summary, pluginPerfCache: pluginPerfDiff ? 'present' : 'absent' } };
}
