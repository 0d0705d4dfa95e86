import type { ErrorObject, ValidateFunction } from 'ajv';
import type { PluginStep } from '../ast/index.ts';
import { describeCause, isRecord, library } from '../base/index.ts';
import { Reporter, alternatives } from '../diagnostics/index.ts';
import { literalValue } from '../syntax/index.ts';
import type { StepKindSummary } from './driver/step-kinds.ts';

type FieldCheck = (step: PluginStep, reporter: Reporter) => void;

const FIELD_CHECKS = new WeakMap<StepKindSummary, FieldCheck | undefined>();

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

/** Undefined without a schema, or with a broken one. ajv is slow to load, so a replayed build compiles one only for a step. */
export function fieldCheckOf(kind: StepKindSummary, reporter = Reporter.silent(kind.loc)): FieldCheck | undefined {
  if (!FIELD_CHECKS.has(kind)) FIELD_CHECKS.set(kind, compileSchema(kind, reporter));
  return FIELD_CHECKS.get(kind);
}

/** Reports each schema that is none. */
export function checkSchemas(kinds: StepKindSummary[], reporter: Reporter): void {
  for (const kind of kinds) fieldCheckOf(kind, reporter);
}
