import { nearest } from '../diagnostics/index.ts';
import { holds } from './requires.ts';
import { SchemaError, checkShape, type JsonPath } from './shape.ts';
import type { ArgumentType, Command, CommandArgument } from './types.ts';
import { SIMPLE_TYPES } from './values.ts';

export interface Argument extends CommandArgument {
  type: string;
  /** The words behind its `schemaReference`. */
  known?: string[];
}

export interface Overload {
  description: string | undefined;
  arguments: Argument[];
}

export type Overloads = Map<string, Overload[]>;

export const BUILT_IN_TYPES = [...SIMPLE_TYPES.keys(), 'selector', 'subcommand', 'command'];

/** Gives the words that a `schemaReference` lists, if it can be found. */
export type LookUp = (reference: string) => string[] | undefined;

/** All the commands of one plugin, with custom types expanded. */
export class CommandSet {
  readonly commands: Overloads = new Map();
  /** By the name of the command that they belong to. */
  readonly subcommands = new Map<string, Overloads>();
  readonly selectorArguments = new Map<string, Argument>();
  readonly types: ReadonlyMap<string, ArgumentType>;
  private readonly customTypes = new Map<string, CommandArgument[]>();

  constructor(types: ReadonlyMap<string, ArgumentType> = new Map()) {
    this.types = types;
  }

  /** Throws a `SchemaError`. `options` hold the facts that `requires` asks about. */
  add(data: unknown, options: unknown = {}, lookUp: LookUp = () => undefined): this {
    const { $customTypes = {}, vanilla = [] } = checkShape(data);
    for (const [name, parts] of Object.entries($customTypes)) this.customTypes.set(`$${name}`, parts);
    const expand = (given: CommandArgument[], path: JsonPath): Argument[] =>
      given.flatMap((argument, index) => this.expand(argument, [...path, index, 'type'], lookUp));
    const addAll = (into: Overloads, commands: Command[], path: JsonPath): Overloads => {
      commands.forEach(({ commandName, description, arguments: given = [] }, index) => {
        const overload = { description, arguments: expand(given, [...path, 'commands', index, 'arguments']) };
        into.set(commandName, [...(into.get(commandName) ?? []), overload]);
      });
      return into;
    };
    vanilla.forEach(({ requires, commands = [], subcommands = [], selectorArguments = [] }, index) => {
      if (!holds(requires, options)) return;
      const path = ['vanilla', index];
      addAll(this.commands, commands, path);
      subcommands.forEach(({ commandName: parent, commands: own }, at) => {
        const earlier = this.subcommands.get(parent) ?? new Map<string, Overload[]>();
        this.subcommands.set(parent, addAll(earlier, own, [...path, 'subcommands', at]));
      });
      for (const argument of expand(selectorArguments, [...path, 'selectorArguments']))
        this.selectorArguments.set(argument.argumentName ?? '', argument);
    });
    return this;
  }

  private expand(written: CommandArgument, path: JsonPath, lookUp: LookUp): Argument[] {
    const parts = this.customTypes.get(written.type ?? '')?.map((part) => ({ ...written, type: undefined, ...part }));
    return (parts ?? [written]).map(({ type = 'string', ...argument }) => {
      if (!BUILT_IN_TYPES.includes(type) && !this.types.has(type)) {
        const near = nearest(type, [
          ...BUILT_IN_TYPES,
          ...this.types.keys(),
          ...(parts ? [] : this.customTypes.keys()),
        ]);
        const fix =
          parts && type.startsWith('$')
            ? 'A custom type cannot hold another'
            : "Add it to '$customTypes' or 'argumentTypes'";
        throw new SchemaError(path, `there is no type '${type}'. ${near ? `Did you mean '${near}'?` : fix}`);
      }
      const reference = argument.additionalData?.schemaReference;
      return { ...argument, type, known: reference === undefined ? undefined : lookUp(reference) };
    });
  }
}
