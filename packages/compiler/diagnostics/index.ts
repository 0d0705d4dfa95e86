// The rules, and the way from a finding to a message with its code frame.
export { toDiagnostics, type Diagnostic, type Place } from './diagnostic.ts';
export { formatJson, formatPretty, type Terminal } from './format.ts';
export { Reporter, chained, indexByName, type Finding, type Thrown, type UnknownName } from './reporter.ts';
export { RULES, type RuleName } from './rules/index.ts';
export type { Rule } from './rules/rule.ts';
export { MAX_LISTED, alternatives, nearest, oneOf } from './suggest.ts';
