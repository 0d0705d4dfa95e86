import manifest from '../../package.json' with { type: 'json' };
import { describeCrash } from '../compiler/job/index.ts';
import { isSetupError } from '../runner/errors.ts';
import { UsageError, commandHelp, didYouMean, parseCall, table, type Command } from './command.ts';
import { build } from './commands/build.ts';
import { bundle } from './commands/bundle.ts';
import { check } from './commands/check.ts';
import { dbDump, dbRestore } from './commands/db-backup.ts';
import { dbMigrate } from './commands/db-migrate.ts';
import { dev } from './commands/dev.ts';
import { doctor } from './commands/doctor.ts';
import { explain } from './commands/explain.ts';
import { format } from './commands/format.ts';
import { inputs } from './commands/inputs.ts';
import { lsp } from './commands/lsp.ts';
import { newApp } from './commands/new.ts';
import { pluginsDoctor } from './commands/plugins-doctor.ts';
import { pluginsList } from './commands/plugins-list.ts';
import { scaffold } from './commands/scaffold.ts';
import { workflowRun } from './commands/workflow-run.ts';
import { workflowRuns } from './commands/workflow-runs.ts';
import { hintFor } from './other-words.ts';

const COMMANDS = [
  newApp,
  scaffold,
  dev,
  build,
  check,
  format,
  bundle,
  dbMigrate,
  dbDump,
  dbRestore,
  workflowRun,
  workflowRuns,
  doctor,
  explain,
  pluginsList,
  pluginsDoctor,
  inputs,
  lsp,
];

function overview(commands: Command[]): string {
  const rows = commands.map(({ name, args, summary }): [string, string] => [
    [name, ...args].join(' '),
    summary.replace(/(?<=\.) .*/, ''),
  ]);
  return `Usage: locus COMMAND [options]\n\n${table(rows)}\n'locus COMMAND --help' shows a command's options, and 'locus --version' the version.\n`;
}

async function dispatch(argv: string[], command: Command | undefined): Promise<number> {
  const [first = '', second = ''] = argv;
  const wantsHelp = argv.includes('--help') || argv.includes('-h');
  const group = COMMANDS.filter(({ name }) => name.startsWith(`${first} `));
  if (command && !wantsHelp) return command.run(parseCall(command, argv.slice(command.name.split(' ').length)));
  if (command) process.stdout.write(commandHelp(command));
  else if (first === '--version' || first === '-v') process.stdout.write(`${manifest.version}\n`);
  else if (wantsHelp) process.stdout.write(overview(group.length > 0 ? group : COMMANDS));
  else if (first === '' || (group.length > 0 && second === ''))
    throw new UsageError(`A command is missing.\n\n${overview(group.length > 0 ? group : COMMANDS)}`);
  else {
    const typed = group.length > 0 ? `${first} ${second}` : first;
    const names = COMMANDS.flatMap(({ name }) => [name, ...name.split(' ', 1)]);
    throw new UsageError(`Unknown command '${typed}'.${hintFor(typed) ?? didYouMean(typed, names)}`);
  }
  return 0;
}

async function main(given: string[]): Promise<number> {
  const argv = given[0] === 'help' ? [...given.slice(1), '--help'] : given;
  const command = COMMANDS.find(({ name }) => name.split(' ').every((word, index) => argv[index] === word));
  try {
    return await dispatch(argv, command);
  } catch (error) {
    if (!(error instanceof UsageError)) {
      process.stderr.write(isSetupError(error) ? `${error.message}\n` : describeCrash(error, argv.includes('--debug')));
      return 1;
    }
    process.stderr.write(
      error.message.includes('\n')
        ? error.message
        : `${error.message}\nSee 'locus ${command ? `${command.name} ` : ''}--help'.\n`,
    );
    return 2;
  }
}

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

// A reader that stops early, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

// Until a command has ended well, an early end is a failure. Afterwards, a timer that a plugin left must not keep the process alive.
process.exitCode = 1;
void main(process.argv.slice(2)).then(async (status) => {
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit(status);
});
