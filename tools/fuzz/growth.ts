// Builds and formats each shape at two sizes, and compares the processor time and the size of what comes out.
import { formatPretty } from '../../packages/compiler/diagnostics/format.ts';
import { inMemory } from '../../packages/compiler/output/content.ts';
import { formatText } from '../../packages/formatter/format-text.ts';
import { Sandbox } from '../testing/sandbox.ts';
import { SOURCE_FILE, buildInMemory } from './compiler.ts';
import { countEnding, emptyOutcome, type Fuzzer } from './fuzzer.ts';
import { BROKEN, DEEP, VALID, WRONG } from './shapes.ts';
import { Watchdog } from './watchdog.ts';

const [SMALL, LARGE] = [3000, 12_000];
/** Between 4 times, which is linear, and 16 times, which is quadratic. */
const MAX_RATIO = 8;
/** Less than this is mostly noise. */
const MIN_MILLISECONDS = 60;

interface Cost {
  milliseconds: number;
  /** Of the generated files and the printed diagnostics. */
  characters: number;
}

async function costOf(sandbox: Sandbox, text: string): Promise<Cost> {
  sandbox.write({ [SOURCE_FILE]: text });
  const before = process.cpuUsage();
  const { diagnostics, outputs } = await buildInMemory(sandbox);
  let characters = formatPretty(diagnostics, { cwd: sandbox.root, color: false }).length;
  formatText(SOURCE_FILE, text);
  const { user, system } = process.cpuUsage(before);
  for (const [, content] of outputs) characters += inMemory(content)?.length ?? 0;
  return { milliseconds: Math.round((user + system) / 1000), characters };
}

export const measureGrowth: Fuzzer = async () => {
  const [sandbox, outcome, watchdog] = [new Sandbox(), emptyOutcome(), new Watchdog()];
  for (const [name, shape] of Object.entries({ ...VALID, ...WRONG, ...BROKEN, ...DEEP })) {
    watchdog.begin(name);
    const small = await costOf(sandbox, shape(SMALL));
    const large = await costOf(sandbox, shape(LARGE));
    const time = large.milliseconds / Math.max(small.milliseconds, MIN_MILLISECONDS);
    const output = large.characters / small.characters;
    const result = `${name}: time ×${time.toFixed(1)} (${large.milliseconds} ms), output ×${output.toFixed(1)}`;
    console.log(`  ${result}`);
    if (Math.max(time, output) <= MAX_RATIO) countEnding(outcome, 'linear');
    else outcome.faults.push({ problem: result, input: shape(2) });
  }
  await watchdog.stop();
  return outcome;
};
