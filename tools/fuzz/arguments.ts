// The command line. Each call is read in this process, and one in a hundred is also run by the real command.
import { spawnSync } from 'node:child_process';
import { globSync } from 'tinyglobby';
import { UsageError, parseCall, type Command, type Flag } from '../../packages/cli/command.ts';
import { describeCrash } from '../../packages/compiler/job/summary.ts';
import { REPOSITORY } from '../process.ts';
import { LOCUS, Sandbox, cleanEnvironment, entity, toml } from '../testing/sandbox.ts';
import { HANG_SECONDS, countEnding, emptyOutcome, type Fuzzer } from './fuzzer.ts';
import type { Random } from './random.ts';

const RUN_EVERY = 100;

/** As paths, all of these stay inside the sandbox. */
const VALUES = [
  ...'. - -- -x -h --= = a=b =b a=1,b missing missing/deeper main.locus main.locus/below loop dangling empty'.split(
    ' ',
  ),
  ...'0 -1 1e99 NaN {} [] null {"a": json pretty syntax entity constructor __proto__ toString é😀 %s * ** ( [ \\'.split(
    ' ',
  ),
  '',
  ' ',
  'two words',
  '\n',
  '\x1b[2J',
  'n'.repeat(300),
  'n/'.repeat(3000),
  'name=Thing',
  'Locus.toml',
];

/** They run until they are stopped. */
const ENDLESS = new Set(['dev', 'lsp', '--watch']);
const CRASH = describeCrash('', true).trim();

async function loadCommands(): Promise<Command[]> {
  const files = globSync('packages/cli/commands/*.ts', { cwd: REPOSITORY, absolute: true }).sort();
  const modules = await Promise.all(files.map((file) => import(file) as Promise<Record<string, Partial<Command>>>));
  return modules.flatMap((module) => Object.values(module)).filter((value): value is Command => 'run' in Object(value));
}

function randomWords({ below, pick }: Random, command: Command, commands: Command[]): string[] {
  const flagWords = ({ flags }: Command): string[] => {
    const [name, { value, choices = VALUES }] = pick(Object.entries<Flag>({ ...flags, help: { help: '' } }));
    return value ? pick([[`--${name}`, pick(choices)], [`--${name}=${pick(choices)}`]]) : [`--${name}`];
  };
  const slips = [
    () => [pick(VALUES)],
    () => flagWords(pick(commands)),
    () => flagWords(command).slice(0, 1),
    () => flagWords(command).map((word) => word.slice(0, below(word.length))),
    () => [`--${pick(VALUES)}`],
  ];
  const args = command.args.filter((name) => !name.startsWith('[') || below(2)).map(() => pick(VALUES));
  return args.concat(...Array.from({ length: below(4) }, () => (below(5) ? flagWords(command) : pick(slips)())));
}

function readCall(command: Command, words: string[]): string {
  try {
    parseCall(command, words);
    return 'read';
  } catch (error) {
    if (error instanceof UsageError) return 'refused';
    throw error;
  }
}

function runCall(argv: string[]): string {
  const sandbox = new Sandbox({ 'Locus.toml': toml('app', 'shop'), 'main.locus': entity('Task'), 'empty/.keep': '' });
  sandbox.link('loop', 'loop').link('dangling', 'nowhere');
  const { status, stdout, stderr } = spawnSync(process.execPath, [LOCUS, ...argv], {
    cwd: sandbox.root,
    env: cleanEnvironment(),
    encoding: 'utf8',
    timeout: HANG_SECONDS * 1000,
  });
  const output = stdout + stderr;
  if (status === null || status > 2 || output === '' || output.includes(CRASH) || /^\s+at .*:\d+/m.test(output))
    throw new Error(`The command ended with ${status}: ${output}`);
  return `status ${status}`;
}

export const fuzzArguments: Fuzzer = async (random, runs) => {
  const [commands, outcome] = [await loadCommands(), emptyOutcome()];
  for (let done = 0; done < runs; done++) {
    const command = random.pick(commands);
    const words = randomWords(random, command, commands);
    const argv = [...(random.below(12) ? command.name.split(' ') : [random.pick(VALUES)]), ...words];
    try {
      countEnding(outcome, readCall(command, words));
      if (done % RUN_EVERY === 0 && !argv.some((word) => ENDLESS.has(word))) countEnding(outcome, runCall(argv));
    } catch (error) {
      outcome.faults.push({ problem: String(error), input: JSON.stringify(argv) });
    }
  }
  return outcome;
};
