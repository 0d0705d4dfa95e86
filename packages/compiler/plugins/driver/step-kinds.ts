import type { Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { BUILT_IN_STEPS } from '../../check/index.ts';
import {
  CommandSet,
  parseCommand,
  suggestArguments,
  type CommandResult,
  type Suggestion,
} from '../../commands/index.ts';
import type { CommandLine } from '../../program/index.ts';
import { conflict, declared, listOf, refuse } from './capabilities.ts';
import { CommandLoader, collectArgumentTypes } from './commands.ts';
import type { Dispatcher } from './dispatch.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import type { Runner } from './runner.ts';

export interface StepKindSummary {
  kind: string;
  plugin: string;
  loc: Loc;
  /** The module, as the configuration names it. */
  module: string | undefined;
  hasOptions: boolean;
  schema: unknown;
  hasArguments: boolean;
  /** Of the first overload that has one. */
  description: string | undefined;
  hasRun: boolean;
}

const WORD = /^[\p{L}_][\p{L}\p{Nd}_-]*$/u;

/** Without a schema, a command's arguments are its words. */
function parseWords([kind, text]: CommandLine): CommandResult {
  const set = new CommandSet();
  set.commands.set(kind, [
    { description: undefined, arguments: [{ type: 'string', isOptional: true, allowMultiple: true }] },
  ]);
  const result = parseCommand(set, kind, text);
  return 'error' in result ? { parsed: { args: text.split(/\s+/), fields: {} }, warnings: [] } : result;
}

/** The kinds of step that a build's plugins register, as descriptors or as commands. */
export class StepKinds {
  private readonly runner: Runner;
  private readonly kinds = new Map<string, { owner: LoadedPlugin; schema?: unknown; hasRun?: boolean }>();
  private readonly loaders = new Map<LoadedPlugin, CommandLoader>();

  constructor(runner: Runner) {
    this.runner = runner;
  }

  async collect(plugins: LoadedPlugin[], dispatcher: Dispatcher): Promise<StepKindSummary[]> {
    const types = collectArgumentTypes(plugins);
    for (const plugin of plugins) {
      const loader = new CommandLoader(plugin, types, this.runner.parts);
      this.loaders.set(plugin, loader);
      for (const kind of loader.set.commands.keys()) if (WORD.test(kind)) this.add(plugin, { kind });
      for (const descriptor of declared(plugin, 'workflowSteps')) this.add(plugin, descriptor);
    }
    await dispatcher.call('registerWorkflowStepKinds', [], (plugin, result) => {
      for (const descriptor of listOf(plugin, result, 'the result of registerWorkflowStepKinds()'))
        this.add(plugin, descriptor);
    });
    return [...this.kinds].map(([kind, { owner, schema, hasRun = false }]) => ({
      kind,
      schema,
      hasRun,
      hasArguments: this.loaders.get(owner)?.set.commands.has(kind) === true,
      description: this.loaders
        .get(owner)
        ?.set.commands.get(kind)
        ?.find(({ description }) => description)?.description,
      plugin: owner.name,
      loc: owner.origin.loc,
      module: owner.path === undefined ? undefined : owner.origin.source,
      hasOptions: owner.hasOptions,
    }));
  }

  /** Undefined for a kind that nobody registered. */
  parse(line: CommandLine): CommandResult | undefined {
    const owner = this.kinds.get(line[0])?.owner;
    const set = owner && this.loaders.get(owner)?.set;
    if (!owner || !set?.commands.has(line[0])) return owner && parseWords(line);
    return this.withArgumentTypes(owner, () => parseCommand(set, ...line));
  }

  suggest(line: CommandLine): Suggestion[] {
    const owner = this.kinds.get(line[0])?.owner;
    const set = owner && this.loaders.get(owner)?.set;
    return owner && set ? this.withArgumentTypes(owner, () => suggestArguments(set, ...line)) : [];
  }

  /** Reading a command calls the plugins' own types of argument. */
  private withArgumentTypes<Result>({ subject, origin }: LoadedPlugin, read: () => Result): Result {
    return this.runner.run({ subject, hook: 'argumentTypes', loc: origin.loc }, read) as Result;
  }

  private add(plugin: LoadedPlugin, descriptor: unknown): void {
    if (!isRecord(descriptor))
      refuse(plugin, `a step kind is ${describeValue(descriptor)}. Write { kind: 'name', run(step) { } }`);
    const { kind, schema, run, arguments: given } = descriptor;
    if (typeof kind !== 'string' || !WORD.test(kind))
      refuse(plugin, `the 'kind' of a step must be one word, and is ${JSON.stringify(kind)}`);
    if (run !== undefined && typeof run !== 'function')
      refuse(plugin, `the 'run' of the step '${kind}' is ${describeValue(run)}, not a function`);
    const earlier = this.kinds.get(kind);
    if (earlier && earlier.owner !== plugin) throw conflict(earlier.owner.name, plugin, `the step '${kind}'`);
    if (BUILT_IN_STEPS.includes(kind)) {
      const message = `${plugin.subject} registers '${kind}', which keeps its built-in meaning. Choose another name.`;
      return this.runner.parts.reporter.report('plugin-warning', plugin.origin.loc, message);
    }
    if (given !== undefined) this.loaders.get(plugin)?.addArguments(kind, given);
    this.kinds.set(kind, {
      owner: plugin,
      schema: schema ?? earlier?.schema,
      hasRun: run !== undefined || earlier?.hasRun,
    });
  }
}
