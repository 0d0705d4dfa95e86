import { PERF_BASELINE_FILE, describeCause } from '../../compiler/base/index.ts';
import type { Examination } from '../../compiler/inspect/index.ts';
import { table, type Command } from '../command.ts';
import { SRC_FLAG, printDiagnostics, requestFor } from '../project.ts';

function describe(
  { plugins, pluginPerfCache, meta, unstableArtifacts }: Examination['summary'],
  stateful: string[],
): string {
  if (plugins.length === 0) return 'This project has no plugins to examine.\n';
  const sections = plugins.map(({ name, timings, memoryKb, slowHooks, inputs }) => {
    const hooks = Object.entries(timings).map(([hook, ms]): [string, string] => {
      const figures = `${ms.toFixed(1).padStart(8)} ms ${`+${memoryKb[hook] ?? 0}`.padStart(8)} KB`;
      return [hook, slowHooks.includes(hook) ? `${figures}  slow` : figures];
    });
    return `${name}\n${table([...hooks, ...inputs.map((input): [string, string] => ['reads', input])])}\n`;
  });
  const slower = meta.pluginPerfDiff.map(({ name, deltaMs }) => `${name} +${deltaMs} ms`).join(', ');
  const baseline =
    pluginPerfCache === 'absent'
      ? 'No baseline; --save makes one.'
      : slower
        ? `Slower than the baseline: ${slower}.`
        : 'No plugin is slower than the baseline.';
  const stability =
    unstableArtifacts.length > 0
      ? `Artifacts that differ between two runs: ${unstableArtifacts.join(', ')}.`
      : 'Two runs gave the same artifacts.';
  return `${sections.join('')}${[...stateful, stability, baseline].join('\n')}\n`;
}

export const pluginsDoctor: Command = {
  name: 'plugins doctor',
  args: [],
  summary: "Build without writing, and show each plugin's time, memory, inputs and unstable artifacts.",
  flags: {
    ...SRC_FLAG,
    json: { help: 'Print the findings as JSON' },
    save: { help: `Keep the times in ${PERF_BASELINE_FILE}, to compare later builds with` },
  },
  async run(call) {
    const { describeStateful, examine } = await import('../../compiler/inspect/index.ts');
    const { saveBaseline } = await import('../../compiler/plugins/index.ts');
    const request = requestFor(call, 'generate');
    const { report, summary } = await examine(request);
    if (call.flags.has('json')) process.stdout.write(`${JSON.stringify(summary)}\n`);
    else if (report.ok) process.stdout.write(describe(summary, summary.statefulHooks.map(describeStateful)));
    if (!call.flags.has('json') || !report.ok) printDiagnostics(report);
    if (!report.ok || !call.flags.has('save')) return report.ok ? 0 : 1;
    try {
      saveBaseline(request.projectRoot, report.plugins);
      if (!call.flags.has('json')) process.stdout.write(`Saved ${PERF_BASELINE_FILE}.\n`);
      return 0;
    } catch (error) {
      process.stderr.write(`${PERF_BASELINE_FILE} cannot be written: ${describeCause(error)}.\n`);
      return 1;
    }
  },
};
