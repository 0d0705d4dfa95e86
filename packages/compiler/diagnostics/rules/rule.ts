export type DiagnosticCode = 'parse_error' | 'merge_error' | 'validation_error' | 'config_error' | 'plugin_error';
export type Severity = 'error' | 'warning';

export interface Rule {
  code: DiagnosticCode;
  severity: Severity;
  /** Its first sentence also serves as a summary. */
  explanation: string;
  /** A program that breaks the rule, and the same one mended. The tests compile both. */
  example?: { wrong: string; right: string };
}

type RuleMaker = (explanation: string, wrong?: string, right?: string) => Rule;

function maker(code: DiagnosticCode, severity: Severity): RuleMaker {
  return (explanation, wrong, right) => ({
    code,
    severity,
    explanation,
    ...(wrong && right && { example: { wrong, right } }),
  });
}

export const parseError = maker('parse_error', 'error');
export const mergeError = maker('merge_error', 'error');
export const error = maker('validation_error', 'error');
export const warning = maker('validation_error', 'warning');
export const configError = maker('config_error', 'error');
export const configWarning = maker('config_error', 'warning');
export const pluginError = maker('plugin_error', 'error');
export const pluginWarning = maker('plugin_error', 'warning');
