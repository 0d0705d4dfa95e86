import { z } from 'zod';
import { SCALARS, fromText } from '../database/scalars.ts';
import type { ScalarName } from '../database/schema.ts';
import type { Issue } from '../errors.ts';
import { isObject } from '../language/records.ts';

interface FieldRules {
  type: ScalarName;
  list?: boolean;
  optional?: boolean;
  nullable?: boolean;
  min?: number;
  max?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  email?: boolean;
  enum?: readonly string[];
  /** Replaces the message of whatever is wrong with the field. */
  message?: string;
}

export type ValidationIssue = Issue;

export interface Leeway {
  /** Takes what a form gives: numbers as text, and null or nothing for an optional field that is left blank. */
  lenient?: boolean;
  /** Fields that get their value in another way. */
  supplied?: string[];
}

export type Validated<Value> = { ok: true; value: Value } | { ok: false; errors: ValidationIssue[] };

export interface Validation<Input> {
  /** Checks a whole new record. */
  create(input: unknown, leeway?: Leeway): Validated<Input>;
  /** Checks the fields that are there. */
  update(input: unknown, leeway?: Leeway): Validated<Partial<Input>>;
  /** What a field asks of a value beyond what its column can store, as plain data. Undefined if that is nothing. */
  limitsOf?(field: string): object | undefined;
}

function withRules(scalar: z.ZodType, rules: FieldRules): z.ZodType {
  const { min = -Infinity, max = Infinity, minLength = 0, maxLength = Infinity, enum: options } = rules;
  const pattern = rules.pattern === undefined ? undefined : new RegExp(rules.pattern);
  const brokenRule = (value: string | number): [rule: string, message: string] | undefined => {
    // Characters, as the database and JSON Schema count them, not UTF-16 units.
    const { length } = Array.from(String(value));
    if (Number(value) < min) return ['min', `Must be at least ${min}`];
    if (Number(value) > max) return ['max', `Must be at most ${max}`];
    if (length < minLength) return ['length', `Must have at least ${minLength} character${minLength === 1 ? '' : 's'}`];
    if (length > maxLength) return ['length', `Must have at most ${maxLength} characters`];
    if (pattern?.test(String(value)) === false) return ['pattern', `Must match ${rules.pattern}`];
    if (rules.email && !SCALARS.Email.safeParse(value).success) return ['email', 'Must be an email address'];
    return options && !options.includes(String(value)) ? ['enum', `Must be one of ${options.join(', ')}`] : undefined;
  };
  return scalar.superRefine((value, context) => {
    const [rule, message] = ((typeof value === 'string' || typeof value === 'number') && brokenRule(value)) || [];
    if (rule) context.addIssue({ code: 'custom', message, params: { rule } });
  });
}

function limitsIn({
  type,
  min,
  max,
  minLength,
  maxLength,
  pattern,
  email,
  enum: options,
}: FieldRules): object | undefined {
  const format = type === 'Email' || type === 'URL' ? type : undefined;
  const limits = { format, min, max, minLength, maxLength, pattern, email, options };
  return Object.values(limits).some((limit) => limit !== undefined) ? limits : undefined;
}

function fieldSchema(rules: FieldRules): z.ZodType {
  const item = withRules(SCALARS[rules.type], rules);
  return rules.list ? z.array(item, 'Expected a list') : rules.nullable ? item.nullable() : item;
}

/** Undefined stands for an optional field that is left blank. */
function fromForm({ type, list, optional, nullable }: FieldRules, value: unknown): unknown {
  if (list) return Array.isArray(value) ? value.map((item) => fromText(type, item)) : value;
  const isBlank = value === null || (value === '' && type !== 'String' && type !== 'Text' && type !== 'Json');
  return isBlank && nullable ? null : isBlank && optional ? undefined : fromText(type, value);
}

export function defineValidation<Input>(fields: Record<string, FieldRules>): Validation<Input> {
  // Made on first use: an app may have thousands of entities.
  let schemas: Map<string, { rules: FieldRules; schema: z.ZodType }> | undefined;

  function validate<Value>(input: unknown, whole: boolean, { lenient, supplied }: Leeway = {}): Validated<Value> {
    if (!isObject(input)) return { ok: false, errors: [{ path: '', message: 'Expected an object', code: 'type' }] };
    schemas ??= new Map(Object.entries(fields).map(([name, rules]) => [name, { rules, schema: fieldSchema(rules) }]));
    const given = new Map(Object.entries(input).filter(([, value]) => value !== undefined));
    const errors: ValidationIssue[] = [];
    const values = new Map<string, unknown>();
    for (const [name, { rules, schema }] of schemas) {
      if (!given.has(name)) {
        if (whole && !rules.optional && !supplied?.includes(name))
          errors.push({ path: name, message: rules.message ?? 'Required', code: 'required' });
        continue;
      }
      const written = lenient ? fromForm(rules, given.get(name)) : given.get(name);
      const result = written === undefined ? { data: undefined, error: undefined } : schema.safeParse(written);
      values.set(name, result.data);
      for (const issue of result.error?.issues.slice(0, 10) ?? []) {
        const rule: unknown = issue.code === 'custom' ? issue.params?.['rule'] : undefined;
        errors.push({
          path: [name, ...issue.path.map(String)].join('.'),
          message: rules.message ?? issue.message,
          code: typeof rule === 'string' ? rule : 'type',
        });
      }
    }
    for (const name of given.keys())
      if (!schemas.has(name)) errors.push({ path: name, message: 'Unknown field', code: 'unknown_field' });
    return errors.length > 0 ? { ok: false, errors } : { ok: true, value: Object.fromEntries(values) as Value };
  }

  return {
    create: (input, leeway) => validate(input, true, leeway),
    update: (input, leeway) => validate(input, false, leeway),
    limitsOf: (field) => (Object.hasOwn(fields, field) && fields[field] ? limitsIn(fields[field]) : undefined),
  };
}
