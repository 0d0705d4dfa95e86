import type { ErrorObject, ValidateFunction } from 'ajv';
import type { PluginStep } from '../ast/index.ts';
import type { StepCheck } from '../check/workflows/steps.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { alternatives } from '../diagnostics/suggest.ts';
import { describeCause, isRecord } from '../files.ts';
import { library } from '../lazy.ts';
import { literalValue } from '../syntax/lower/constants.ts';
import type { StepKindSummary } from './driver/step-kinds.ts';
import type { CommandResults } from './step-commands.ts';

type FieldCheck = (step: PluginStep, reporter: Reporter) => void;

function reportError(step: PluginStep, error: ErrorObject, known: string[], reporter: Reporter): void {
  const params: Record<string, unknown> = error.params;
  const path = pathOf(error);
  const [name = String(params['additionalProperty'])] = path;
  const field = step.fields.find((candidate) => candidate.name === name);
  if (path.length === 0 && error.keyword === 'additionalProperties') {
    reporter.misspelt('invalid-step', {
      name,
      loc: field?.loc ?? step.loc,
      problem: `'${step.kind}' has no field '${name}'.`,
      candidates: known,
      fix: 'Remove it.',
    });
  } else if (path.length === 0 && error.keyword === 'required') {
    reporter.report(
      'invalid-step',
      step.loc,
      `'${step.kind}' needs the field '${String(params['missingProperty'])}'. Add it.`,
    );
  } else {
    const options = params['allowedValues'];
    const rule = Array.isArray(options)
      ? `must be ${alternatives(options.map((option) => JSON.stringify(option)))}`
      : error.message;
    reporter.report(
      'invalid-step',
      field?.value.loc ?? step.loc,
      `${path.length > 0 ? `'${path.join('.')}' of ` : ''}'${step.kind}' ${rule}.`,
    );
  }
}

function pathOf({ instancePath }: ErrorObject): string[] {
  return instancePath
    .split('/')
    .slice(1)
    .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** A computed value is not known yet, so only its being there is checked. */
function checkAgainst(validate: ValidateFunction, known: string[]): FieldCheck {
  return (step, reporter) => {
    const values = new Map(step.fields.map(({ name, value }) => [name, literalValue(value)]));
    if (validate(Object.fromEntries([...values].map(([name, value]) => [name, value ?? null])))) return;
    const isComputed = (error: ErrorObject): boolean =>
      pathOf(error)
        .slice(0, 1)
        .some((name) => values.get(name) === undefined);
    const errors = validate.errors ?? [];
    // Which branch of a choice applies may depend on a computed value.
    const isUndecided = (error: ErrorObject): boolean =>
      errors.some(isComputed) && /^#\/(anyOf|oneOf|not|if|then|else)\b/.test(error.schemaPath);
    const isBranch = (error: ErrorObject): boolean => /\/(anyOf|oneOf)\/\d/.test(error.schemaPath);
    for (const error of errors)
      if (!isComputed(error) && !isUndecided(error) && !isBranch(error)) reportError(step, error, known, reporter);
  };
}

function compileSchema({ kind, plugin, loc, schema }: StepKindSummary, reporter: Reporter): FieldCheck | undefined {
  if (schema === undefined) return undefined;
  try {
    if (!isRecord(schema) && typeof schema !== 'boolean') throw new TypeError('it must be an object');
    const { $schema: dialect, ...rules } = isRecord(schema) ? schema : { not: schema ? false : {} };
    const Validator = /draft-0\d/.test(String(dialect)) ? library('ajv').Ajv : library('ajv/dist/2020.js').Ajv2020;
    const validate = new Validator({ allErrors: true, strict: false, validateFormats: false, logger: false }).compile(
      rules,
    );
    return checkAgainst(validate, Object.keys(Reflect.get(rules, 'properties') ?? {}));
  } catch (error) {
    reporter.report(
      'plugin-load',
      loc,
      `Plugin '${plugin}' gives the step '${kind}' a schema that is not JSON Schema: ${describeCause(error)}.`,
    );
    return undefined;
  }
}

/** A kind that describes only one form of its step takes only that form. */
export function compileStepKinds(
  kinds: StepKindSummary[],
  commands: CommandResults,
  loading: Reporter,
): Map<string, StepCheck> {
  const checks = kinds.map((summary): [string, StepCheck] => {
    const { kind, hasArguments } = summary;
    const checkFields = compileSchema(summary, loading);
    const check: StepCheck = (step, reporter) => {
      const [field] = step.fields;
      if (step.command && checkFields && !hasArguments)
        reporter.report('invalid-step', step.command.loc, `'${kind}' takes fields. Write ${kind} { name: value }.`);
      else if (field && hasArguments && !checkFields)
        reporter.report(
          'invalid-step',
          field.loc,
          `'${kind}' is a command. Write its arguments after it, without braces.`,
        );
      else if (step.command || !checkFields) return commands.check(step, reporter);
      else checkFields(step, reporter);
      return undefined;
    };
    return [kind, check];
  });
  return new Map(checks);
}
