import { Sandbox, succeeded, type Result, type Variables } from '../testing/sandbox.ts';
import { range } from './workload.ts';

export interface Sample {
  seconds: number;
  /** The peak of the largest Node process. */
  megabytes: number;
}

export interface Case {
  /** Not timed. */
  prepare?: () => unknown;
  run: (env: Variables) => Result;
  rounds?: number;
}

export const ROUNDS = Number(process.env['LOCUS_BENCH_ROUNDS'] ?? 5);

/** Every Node process of a run loads this, and notes its peak as it ends. */
const meter = new Sandbox({
  'meter.cjs': `const { appendFileSync } = require('node:fs');
    process.on('exit', () => appendFileSync(__dirname + '/peaks', process.resourceUsage().maxRSS + '\\n'));`,
});

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0;
}

function sample({ prepare, run }: Case): Sample {
  prepare?.();
  meter.write({ peaks: '' });
  const start = performance.now();
  // Extra certificates slow the start of every Node process.
  succeeded(run({ NODE_OPTIONS: `--require ${JSON.stringify(meter.path('meter.cjs'))}` }));
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Math.max(...meter.read('peaks').split('\n').map(Number)) / 1024 };
}

/** The cases take turns, so that a busy spell hits them all. Gives each one's median time and highest peak. */
export function measure<Cases extends Record<string, Case>>(cases: Cases): { [Name in keyof Cases]: Sample } {
  const series = Object.entries<Case>(cases).map(([name, entry]) => ({ name, entry, samples: new Array<Sample>() }));
  for (const round of range(ROUNDS)) {
    for (const { entry, samples } of series) if (round < (entry.rounds ?? ROUNDS)) samples.push(sample(entry));
  }
  const results = series.map(({ name, samples }): [string, Sample] => {
    const times = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
    const result = {
      seconds: median(times),
      megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
    };
    const spread = `${times[0]?.toFixed(3)} to ${times.at(-1)?.toFixed(3)}, n = ${times.length}`;
    console.log(
      `  ${name.padEnd(28)}${result.seconds.toFixed(3).padStart(8)} s${result.megabytes.toFixed(0).padStart(7)} MB   (${spread})`,
    );
    return [name, result];
  });
  return Object.fromEntries(results) as { [Name in keyof Cases]: Sample };
}

export function ratio(label: string, a: Sample, b: Sample, of: keyof Sample = 'seconds'): void {
  console.log(`  ${label}: ${(a[of] / b[of]).toFixed(2)}`);
}
