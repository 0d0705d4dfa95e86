// The command schema of bridge., and what comes of reading a command by it.

export interface CommandArgument {
  /** A built-in type, one that a plugin adds, or `$name` from `$customTypes`. The default is `string`. */
  type?: string;
  argumentName?: string;
  description?: string;
  /** The command may end before this argument, or before any after it. */
  isOptional?: boolean;
  allowMultiple?: boolean;
  additionalData?: {
    /** The only words that fit. */
    values?: string[];
    /** `file.json#/pointer` to a JSON Schema whose `enum` lists the usual words. Another word only warns. */
    schemaReference?: string;
    /** For a selector argument. */
    supportsNegation?: boolean;
    multipleInstancesAllowed?: 'always' | 'whenNegated' | 'never';
  };
}

/** Commands that have the same name are overloads. */
export interface Command {
  commandName: string;
  description?: string;
  arguments?: CommandArgument[];
}

export interface Requires {
  targetVersion?: [operator: string, version: string] | { min?: string; max?: string };
  packTypes?: string[];
  experimentalGameplay?: string[];
  dependencies?: string[];
  matchAll?: boolean;
}

export interface CommandSchema {
  $customTypes?: Record<string, CommandArgument[]>;
  vanilla?: {
    requires?: Requires;
    commands?: Command[];
    subcommands?: { commandName: string; commands: Command[] }[];
    selectorArguments?: CommandArgument[];
  }[];
}

/** A type of argument that a plugin adds. It takes one word, or one quoted string. */
export interface ArgumentType {
  /** Completes "Expected …", as in `a version such as 1.2.3`. */
  expected: string;
  /** Gives the value, as plain data. Undefined, or an error that is thrown, refuses the word. */
  parse(word: string): unknown;
  suggestions?: string[];
}

export interface ParsedCommand {
  /** One value for each word that was read. */
  args: unknown[];
  /** The same by `argumentName`. A name that stands for several values has a list. */
  fields: Record<string, unknown>;
}

/** Offsets are into the text after the command's name. */
export interface CommandProblem {
  offset: number;
  length: number;
  message: string;
  suggestion?: string;
}

export type CommandResult = { parsed: ParsedCommand; warnings: CommandProblem[] } | { error: CommandProblem };

/** Something that may come next. */
export interface Suggestion {
  /** Where the word that it would replace starts. */
  offset: number;
  /** Undefined for a value that cannot be listed, such as a number. */
  text?: string;
  expected: string;
  description?: string;
}
