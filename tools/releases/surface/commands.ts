// What the `locus` command takes, as its own help and its own errors tell.
import { Sandbox } from '../../testing/sandbox.ts';
import type { Installation } from '../installation.ts';
import { setOf, type Facts } from './facts.ts';

/** The first column of an indented table. */
function rowNames(text: string): string[] {
  return Array.from(text.matchAll(/^ {2}(\S+(?: \S+)*?)(?: {2}|$)/gm), ([, name = '']) => name);
}

function describeCommand(installation: Installation, sandbox: Sandbox, name: string, args: string[]): Facts {
  const flags = rowNames(installation.must(sandbox, `${name} --help`)).map((row): [string, unknown] => {
    const [flag = '', value] = row.split(' ');
    // The last option ends the call before the command does anything. A wrong value is reported before it.
    const { stderr } = installation.locus(sandbox, `${name} ${flag}${value ? '=?' : ''} --end-of-probe`);
    const choices = / must be (.*), not /.exec(stderr)?.[1]?.match(/(?<=')[\w-]+(?=')/g);
    if (choices) return [flag, setOf(choices)];
    return [flag, stderr.includes("'--end-of-probe'") ? (value ? 'takes a value' : 'switch') : stderr];
  });
  const required = args.filter((arg) => !arg.startsWith('[')).length;
  const counts = Array.from({ length: args.length - required + 1 }, (_, extra) => String(required + extra));
  if (args.at(-1)?.endsWith('...]')) counts.push('more');
  return { argumentCounts: setOf(counts), flags: Object.fromEntries(flags) };
}

export function describeCommands(installation: Installation): Facts {
  const sandbox = new Sandbox();
  const commands = rowNames(installation.must(sandbox, '--help')).map((row): [string, Facts] => {
    const words = row.split(' ');
    const isArgument = (word: string): boolean => /^[A-Z[]/.test(word);
    const name = words.filter((word) => !isArgument(word)).join(' ');
    return [name, describeCommand(installation, sandbox, name, words.filter(isArgument))];
  });
  const statuses = ['--version', '-v', '-h', 'help', 'help build', 'no-such-command', 'check'].map(
    (line): [string, unknown] => [line, installation.locus(sandbox, line).status],
  );
  return { ...Object.fromEntries(commands), 'exit statuses in an empty folder': Object.fromEntries(statuses) };
}

/** The names that `locus explain` takes, and that diagnostics carry. */
export function describeRules(installation: Installation): Facts {
  return setOf(rowNames(installation.must(new Sandbox(), 'explain')));
}
