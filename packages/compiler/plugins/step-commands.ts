import { allSteps } from '../ast/helpers.ts';
import type { Loc, PluginStep, UnifiedAst } from '../ast/index.ts';
import type { CommandProblem, CommandResult, ParsedCommand } from '../commands/types.ts';
import type { Reporter } from '../diagnostics/reporter.ts';

/** A step's kind, and the text after it. */
export type CommandLine = [kind: string, text: string];

/** Commands are read where the plugins run, before the checks, because a plugin's own types of argument are code. */
export class CommandResults {
  private readonly results = new Map<string, CommandResult>();

  async read(ast: UnifiedAst, parse: (lines: CommandLine[]) => Promise<(CommandResult | undefined)[]>): Promise<void> {
    const lines = ast.workflows
      .flatMap(({ steps }) => allSteps(steps))
      .flatMap((step): CommandLine[] =>
        'plugin' in step && step.fields.length === 0 ? [[step.kind, step.command?.text ?? '']] : [],
      );
    const results = lines.length > 0 ? await parse(lines) : [];
    lines.forEach((line, index) => results[index] && this.results.set(line.join(' '), results[index]));
  }

  check(step: PluginStep, reporter: Reporter): ParsedCommand | undefined {
    const { kind, command, loc } = step;
    const result = this.results.get(`${kind} ${command?.text ?? ''}`);
    const report = (rule: 'invalid-argument' | 'unknown-value', { offset, length, ...words }: CommandProblem): void => {
      const place: Loc = command ? { ...command.loc, column: command.loc.column + offset, length } : loc;
      reporter.add({ rule, loc: place, ...words });
    };
    if (!result || step.fields.length > 0) return undefined;
    if ('error' in result) {
      report('invalid-argument', result.error);
      return undefined;
    }
    for (const warning of result.warnings) report('unknown-value', warning);
    return result.parsed;
  }
}
