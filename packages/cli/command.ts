import { parseArgs } from 'node:util';
import { nearest, oneOf } from '../compiler/diagnostics/index.ts';

export interface Flag {
  /** The value's name in the help. A flag without one is a switch. */
  value?: string;
  choices?: string[];
  /** Its values are joined with commas. */
  repeats?: boolean;
  help: string;
}

export interface Call {
  flags: Map<string, string>;
  /** Each value of the flags that repeat, for values that may hold commas. */
  lists: Map<string, string[]>;
  args: string[];
}

export interface Command {
  name: string;
  /** Optional arguments are in brackets. The last may end in `...]`, and then takes any number. */
  args: string[];
  summary: string;
  flags: Record<string, Flag>;
  /** Gives the exit status. */
  run(call: Call): Promise<number> | number;
}

/** A wrong call, which ends with status 2. */
export class UsageError extends Error {}

export function didYouMean(word: string, candidates: Iterable<string>): string {
  const near = nearest(word, candidates);
  return near === undefined ? '' : ` Did you mean '${near}'?`;
}

export function parseCall(command: Command, argv: string[]): Call {
  const known = new Map(Object.entries(command.flags));
  const options = Object.fromEntries(
    [...known].map(([name, { value }]) => [name, { type: value ? ('string' as const) : ('boolean' as const) }]),
  );
  const { tokens, positionals: args } = parseArgs({ args: argv, options, strict: false, tokens: true });
  const flags = new Map<string, string>();
  const lists = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = known.get(name);
    if (!flag)
      throw new UsageError(
        `Unknown option '${rawName}'.${didYouMean(
          `--${name}`,
          [...known.keys()].map((other) => `--${other}`),
        )}`,
      );
    if (!flag.value && value !== undefined) throw new UsageError(`'${rawName}' takes no value.`);
    if (flag.value && (!value || (!inlineValue && value.startsWith('--'))))
      throw new UsageError(`'${rawName}' needs a value: ${rawName} ${flag.value}.`);
    if (flag.choices && !flag.choices.includes(value ?? ''))
      throw new UsageError(`'${rawName}' must be ${oneOf(flag.choices)}, not '${value}'.`);
    if (flag.repeats) lists.set(name, [...(lists.get(name) ?? []), value ?? '']);
    flags.set(name, lists.get(name)?.join(',') ?? value ?? '');
  }
  const [extra, missing] = [args[command.args.length], command.args[args.length]];
  if (extra !== undefined && !command.args.at(-1)?.endsWith('...]'))
    throw new UsageError(
      `Unexpected argument '${extra}'.${known.has('src') ? ` To name the project's folder, write --src ${extra}.` : ''}`,
    );
  if (missing !== undefined && !missing.startsWith('[')) throw new UsageError(`${missing} is missing.`);
  return { flags, lists, args };
}

export function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`.trimEnd() + '\n').join('');
}

export function commandHelp({ name, args, summary, flags }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value, help }]): [string, string] => [
    `--${flag} ${value ?? ''}`.trim(),
    help,
  ]);
  return `${summary}\n\nUsage: ${['locus', name, ...args].join(' ')}${rows.length > 0 ? ` [options]\n\n${table(rows)}` : '\n'}`;
}
