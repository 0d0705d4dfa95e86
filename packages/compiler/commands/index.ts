// Reads a step in the command form against a plugin's schema.
export { BUILT_IN_TYPES, CommandSet, type LookUp } from './command-set.ts';
export { parseCommand, suggestArguments } from './parse.ts';
export { holds } from './requires.ts';
export { SchemaError, requiresShape } from './shape.ts';
export type { ArgumentType, CommandProblem, CommandResult, ParsedCommand, Suggestion } from './types.ts';
