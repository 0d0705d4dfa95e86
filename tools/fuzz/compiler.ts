// The lowering, the checks, the generators, the diagnostics and the formatter, in this process.
import { runBuild } from '../../packages/compiler/job/run-build.ts';
import type { Diagnostic } from '../../packages/compiler/diagnostics/diagnostic.ts';
import { formatPretty } from '../../packages/compiler/diagnostics/format.ts';
import type { BuildReport } from '../../packages/compiler/job/job.ts';
import { library } from '../../packages/compiler/base/lazy.ts';
import { inMemory } from '../../packages/compiler/output/content.ts';
import { peekText } from '../../packages/compiler/syntax/decode.ts';
import { formatText } from '../../packages/formatter/format-text.ts';
import { Sandbox } from '../testing/sandbox.ts';
import { countEnding, emptyOutcome, type Fuzzer } from './fuzzer.ts';
import { mutatedPrograms } from './mutate.ts';
import { Watchdog } from './watchdog.ts';

export const SOURCE_FILE = 'main.locus';

export function buildInMemory({ root }: Sandbox): Promise<BuildReport> {
  return runBuild({ projectRoot: root, cwd: root, env: {}, goal: 'generate', cache: 'none' });
}

function checkPlaces(diagnostics: Diagnostic[], text: string): void {
  const lines = text.split('\n');
  for (const { rule, line, column } of diagnostics) {
    const width = lines[line - 1]?.length ?? -1;
    if (column < 1 || column > width + 1) throw new Error(`A '${rule}' has a place outside its file.`);
  }
}

function checkOutputsParse({ outputs }: BuildReport): void {
  for (const [path, content] of outputs) {
    const text = String(inMemory(content));
    if (path.endsWith('.json')) JSON.parse(text);
    else if (/\.tsx?$/.test(path))
      library('@babel/parser').parse(text, {
        sourceType: 'module',
        plugins: path.endsWith('x') ? ['typescript', 'jsx'] : ['typescript'],
      });
  }
}

function checkFormatter(text: string): void {
  const first = formatText(SOURCE_FILE, text);
  if (first.kind === 'refused') throw new Error('The formatter would have changed the meaning.');
  if (first.kind === 'broken' && first.syntaxErrors.length === 0) throw new Error('The formatter gave no reason.');
}

/** Throws at a fault, and otherwise gives how far the program got. */
async function tryProgram(sandbox: Sandbox, program: string): Promise<string> {
  const report = await buildInMemory(sandbox.write({ [SOURCE_FILE]: program }));
  const errors = report.diagnostics.filter(({ severity }) => severity === 'error');
  if (report.ok !== (errors.length === 0)) throw new Error('The result and the diagnostics disagree.');
  formatPretty(report.diagnostics, { cwd: sandbox.root, color: false });
  checkOutputsParse(report);
  const text = peekText(sandbox.path(SOURCE_FILE));
  if (text !== undefined) {
    checkPlaces(report.diagnostics, text);
    checkFormatter(text);
  }
  if (report.ok) return 'built';
  return errors.some(({ code }) => code === 'parse_error') ? 'broken' : 'refused';
}

export const fuzzCompiler: Fuzzer = async (random, runs) => {
  const [sandbox, next, outcome, watchdog] = [
    new Sandbox(),
    mutatedPrograms(random, 15),
    emptyOutcome(),
    new Watchdog(),
  ];
  for (let done = 0; done < runs; done++) {
    const input = next();
    watchdog.begin(input);
    try {
      countEnding(outcome, await tryProgram(sandbox, input));
    } catch (error) {
      outcome.faults.push({ problem: (error instanceof Error && error.stack) || String(error), input });
    }
  }
  await watchdog.stop();
  return outcome;
};
