import type { Loc, PluginStep } from '../ast/index.ts';
import type { CheckSettings, StepCheck } from '../check/index.ts';
import type { CommandProblem, CommandResult, ParsedCommand } from '../commands/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import type { Graph } from '../engine/index.ts';
import type { StepPlugin } from '../generators/index.ts';
import type { CommandLine, Program } from '../program/index.ts';
import type { StepKindSummary } from './driver/step-kinds.ts';
import { fieldCheckOf } from './step-schemas.ts';

/** The plugins that can run some kind of step. */
export function stepPluginsOf(kinds: StepKindSummary[]): StepPlugin[] {
  const plugins = new Map<string, StepPlugin>();
  for (const { kind, plugin: name, loc, module, hasOptions } of kinds.filter(({ hasRun }) => hasRun)) {
    const key = JSON.stringify([name, loc.file, module]);
    plugins.set(key, { name, config: loc.file, module, hasOptions, kinds: [...(plugins.get(key)?.kinds ?? []), kind] });
  }
  return [...plugins.values()];
}

/** Checks the steps of the kinds that plugins register. */
export class StepChecks {
  private readonly kinds: StepKindSummary[];
  private readonly graph: Graph;
  private readonly commands = new Map<string, CommandResult | null>();
  private readonly readCommand: (line: string) => void;

  constructor(kinds: StepKindSummary[], graph: Graph) {
    this.kinds = kinds;
    this.graph = graph;
    this.readCommand = graph.tracker.provide('command', (line) => graph.memo.fingerprint(this.commands.get(line)));
  }

  /** Commands are read where the plugins run, before the checks, because a plugin's own types of argument are code. */
  async prepare(
    { declarations }: Program,
    parse: (lines: readonly CommandLine[]) => Promise<(CommandResult | null)[]>,
  ): Promise<Omit<CheckSettings, 'assets'>> {
    const { kinds, graph } = this;
    const lines = kinds.length > 0 ? declarations.workflow.flatMap(({ heading }) => heading.commands ?? []) : [];
    const results = lines.length > 0 ? await parse(lines) : [];
    lines.forEach((line, index) => this.commands.set(line.join(' '), results[index] ?? null));
    const checks = kinds.map((kind): [string, StepCheck] => [
      kind.kind,
      (step, reporter) => this.check(kind, step, reporter),
    ]);
    return { stepKinds: new Map(checks), stepKindsKey: graph.memo.fingerprint(kinds) };
  }

  /** A kind that describes only one form of its step takes only that form. */
  private check(summary: StepKindSummary, step: PluginStep, reporter: Reporter): ParsedCommand | undefined {
    const { kind, hasArguments } = summary;
    const checkFields = fieldCheckOf(summary);
    const [field] = step.fields;
    if (step.command && checkFields && !hasArguments)
      reporter.report('invalid-step', step.command.loc, `'${kind}' takes fields. Write ${kind} { name: value }.`);
    else if (field && hasArguments && !checkFields)
      reporter.report(
        'invalid-step',
        field.loc,
        `'${kind}' is a command. Write its arguments after it, without braces.`,
      );
    else if (step.command || !checkFields) return this.checkCommand(step, reporter);
    else checkFields(step, reporter);
    return undefined;
  }

  private checkCommand({ kind, command, loc, fields }: PluginStep, reporter: Reporter): ParsedCommand | undefined {
    const line = `${kind} ${command?.text ?? ''}`;
    const result = this.commands.get(line);
    const report = (rule: 'invalid-argument' | 'unknown-value', { offset, length, ...words }: CommandProblem): void => {
      const place: Loc = command ? { ...command.loc, column: command.loc.column + offset, length } : loc;
      reporter.add({ rule, loc: place, ...words });
    };
    if (fields.length > 0) return undefined;
    this.readCommand(line);
    if (!result) return undefined;
    if ('error' in result) {
      report('invalid-argument', result.error);
      return undefined;
    }
    for (const warning of result.warnings) report('unknown-value', warning);
    return result.parsed;
  }
}
