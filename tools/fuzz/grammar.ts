// The parser, its scanner and the engine, compiled natively with AddressSanitizer and UndefinedBehaviorSanitizer.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { FlatTree, ROOT, parse } from '../../packages/compiler/syntax/tree.ts';
import { GRAMMAR, installPackages } from '../grammar/toolchain.ts';
import { REPOSITORY, run } from '../process.ts';
import { Sandbox } from '../testing/sandbox.ts';
import { HANG_SECONDS, countEnding, emptyOutcome, type Fuzzer } from './fuzzer.ts';
import { mutatedPrograms } from './mutate.ts';

const RUNTIME = 'node_modules/tree-sitter/vendor/tree-sitter/lib';
const BATCH = 500;

function buildDriver(): string {
  installPackages();
  const driver = new Sandbox().path('driver');
  const flags = `-g1 -w -fsanitize=address,undefined -fno-sanitize-recover=all -I src -I engine -I ${RUNTIME}/src -I ${RUNTIME}/include`;
  const sources = [join(REPOSITORY, 'tools/fuzz/driver.c'), 'src/parser.c', 'src/scanner.c'];
  run(process.env['CC'] ?? 'cc', [...flags.split(' '), ...sources, '-o', driver], { cwd: GRAMMAR });
  return driver;
}

function encode(text: string): Buffer {
  return Buffer.concat([Buffer.from(Uint32Array.of(text.length).buffer), Buffer.from(text, 'utf16le')]);
}

function checksum(words: Uint32Array): string {
  return String(words.reduce((sum, word) => (Math.imul(sum, 31) + word) >>> 0, 0));
}

export const fuzzGrammar: Fuzzer = (random, runs) => {
  const [driver, next, outcome] = [buildDriver(), mutatedPrograms(random, 60), emptyOutcome()];
  for (let done = 0; done < runs; done += BATCH) {
    const inputs = Array.from({ length: Math.min(BATCH, runs - done) }, next);
    const { status, signal, stdout, stderr } = spawnSync(driver, [String(HANG_SECONDS)], {
      input: Buffer.concat(inputs.map(encode)),
      encoding: 'utf8',
    });
    const sums = stdout.split('\n').slice(0, -1);
    for (const [index, input] of inputs.slice(0, sums.length).entries()) {
      const { words } = parse(input);
      countEnding(outcome, new FlatTree(words, input).hasError(ROOT) ? 'broken' : 'whole');
      if (checksum(words) !== sums[index])
        outcome.faults.push({ problem: 'The wasm engine gave another tree.', input });
    }
    if (status !== 0)
      outcome.faults.push({ problem: stderr || `The driver ended with ${signal}.`, input: inputs[sums.length] ?? '' });
  }
  return outcome;
};
