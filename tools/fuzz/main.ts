// npm run fuzz -- [FUZZER...] [--seed N] [--runs N]
import { parseArgs } from 'node:util';
import { fuzzArguments } from './arguments.ts';
import { fuzzCompiler } from './compiler.ts';
import type { Fault, Fuzzer } from './fuzzer.ts';
import { fuzzGrammar } from './grammar.ts';
import { measureGrowth } from './growth.ts';
import { randomFrom } from './random.ts';

const FUZZERS = new Map<string, Fuzzer>([
  ['grammar', fuzzGrammar],
  ['compiler', fuzzCompiler],
  ['arguments', fuzzArguments],
  ['growth', measureGrowth],
]);

/** The one with the shortest input, of those whose problems start alike. */
function distinct(faults: Fault[]): Fault[] {
  const longestFirst = faults.toSorted((a, b) => b.input.length - a.input.length);
  return [...new Map(longestFirst.map((fault) => [fault.problem.replace(/\d+/g, '').slice(0, 120), fault])).values()];
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seed: { type: 'string', default: String(Date.now() % 1e6) }, runs: { type: 'string', default: '30000' } },
});
const [seed, runs] = [Number(values.seed), Number(values.runs)];
if (!Number.isInteger(seed) || !(runs > 0) || positionals.some((name) => !FUZZERS.has(name))) {
  console.error(`Usage: npm run fuzz -- [${[...FUZZERS.keys()].join('] [')}] [--seed N] [--runs N]`);
  process.exit(2);
}

for (const [name, fuzz] of FUZZERS) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  console.log(`${name}, with seed ${seed}`);
  const { endings, faults } = await fuzz(randomFrom(seed), runs);
  for (const { problem, input } of distinct(faults)) console.log(`\n${problem}\nInput:\n${input}\n`);
  console.log(`  ${[...endings].map(([ending, count]) => `${ending}: ${count}`).join(', ')}, faults: ${faults.length}`);
  if (faults.length > 0) process.exitCode = 1;
}
