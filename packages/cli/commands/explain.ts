import { RULES, type Rule } from '../../compiler/diagnostics/index.ts';
import { UsageError, didYouMean, table, type Command } from '../command.ts';

const rules = new Map<string, Rule>(Object.entries(RULES));

function describe(name: string, { code, severity, explanation, example }: Rule): string {
  const indented = (source: string): string => source.replace(/^/gm, '    ');
  const sample = example ? `\nWrong:\n${indented(example.wrong)}\n\nRight:\n${indented(example.right)}\n` : '';
  return `${name} (${severity}, ${code})\n\n${explanation}\n${sample}`;
}

export const explain: Command = {
  name: 'explain',
  args: ['[RULE]'],
  summary: 'Describe a rule. Without one, or with a code such as parse_error, list the rules.',
  flags: {},
  run({ args: [name] }) {
    const rule = name === undefined ? undefined : rules.get(name);
    const listed = [...rules].filter(([, { code }]) => name === undefined || code === name);
    if (name !== undefined && rule) process.stdout.write(describe(name, rule));
    else if (listed.length > 0)
      process.stdout.write(
        table(listed.map(([other, { explanation }]) => [other, explanation.replace(/(?<=\.) .*/, '')])),
      );
    else
      throw new UsageError(
        `There is no rule '${name}'.${didYouMean(name ?? '', rules.keys()) || " 'locus explain' lists them."}`,
      );
    return 0;
  },
};
