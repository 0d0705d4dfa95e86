// Builds and formats each shape at two sizes, and compares the processor time.
import { formatJson } from '../../packages/compiler/diagnostics/format.ts';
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

async function millisecondsFor(sandbox: Sandbox, text: string): Promise<number> {
  sandbox.write({ [SOURCE_FILE]: text });
  const before = process.cpuUsage();
  formatJson((await buildInMemory(sandbox)).diagnostics);
  formatText(SOURCE_FILE, text);
  const { user, system } = process.cpuUsage(before);
  return Math.round((user + system) / 1000);
}

export const measureGrowth: Fuzzer = async () => {
  const [sandbox, outcome, watchdog] = [new Sandbox(), emptyOutcome(), new Watchdog()];
  for (const [name, shape] of Object.entries({ ...VALID, ...WRONG, ...BROKEN, ...DEEP })) {
    watchdog.begin(name);
    const small = await millisecondsFor(sandbox, shape(SMALL));
    const large = await millisecondsFor(sandbox, shape(LARGE));
    if (large <= MAX_RATIO * Math.max(small, MIN_MILLISECONDS)) countEnding(outcome, 'linear');
    else
      outcome.faults.push({
        problem: `${name}: ${small} ms for ${SMALL}, and ${large} ms for ${LARGE}.`,
        input: shape(2),
      });
  }
  await watchdog.stop();
  return outcome;
};
