import { z } from 'zod';
import type { ScalarName } from '../database/schema.ts';
import { isObject } from '../language/records.ts';

export interface FieldRules {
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

export interface ValidationIssue {
  path: string;
  message: string;
  code: string;
}

export type Validated<Value> = { ok: true; value: Value } | { ok: false; errors: ValidationIssue[] };

export interface Validation<Input> {
  /** Checks a whole new record. */
  create(input: unknown): Validated<Input>;
  /** Checks the fields that are there. */
  update(input: unknown): Validated<Partial<Input>>;
}

const BIGINT_LIMIT = 2n ** 63n;

const text = (): z.ZodString =>
  z.string().refine((value) => !value.includes('\0'), 'Text cannot hold a zero character');

/** A number or its digits, as digits. */
function digits(pattern: RegExp, message: string): z.ZodType<string> {
  const plain = (value: number): string =>
    value.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 });
  const exact = z
    .number()
    .refine((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER, 'Send so large a number as a string');
  return z
    .union([z.string(), z.bigint().transform(String), exact.transform(plain)], message)
    .pipe(z.string().regex(pattern, message));
}

const SCALARS: Record<ScalarName, () => z.ZodType> = {
  String: text,
  Text: text,
  Email: () => z.email({ pattern: z.regexes.unicodeEmail }),
  URL: () => z.url(),
  UUID: () => z.guid(),
  Integer: () => z.int32(),
  Float: () => z.number(),
  BigInt: () =>
    digits(/^-?\d{1,19}$/, 'Expected a whole number').refine(
      (value) => BigInt(value) >= -BIGINT_LIMIT && BigInt(value) < BIGINT_LIMIT,
      'Expected a number of 64 bits',
    ),
  Decimal: () => digits(/^-?\d{1,1000}(\.\d{1,1000})?$/, 'Expected a decimal number'),
  Boolean: () => z.boolean(),
  DateTime: () =>
    z
      .union([z.date(), z.iso.datetime({ offset: true }), z.iso.date()], 'Expected a time such as 2030-01-31T09:00:00Z')
      .transform((value) => new Date(value).toISOString()),
  Json: () => z.json().refine((value) => value !== null, 'Expected a value'),
};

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
    if (rules.email && !SCALARS.Email().safeParse(value).success) return ['email', 'Must be an email address'];
    return options && !options.includes(String(value)) ? ['enum', `Must be one of ${options.join(', ')}`] : undefined;
  };
  return scalar.superRefine((value, context) => {
    const [rule, message] = ((typeof value === 'string' || typeof value === 'number') && brokenRule(value)) || [];
    if (rule) context.addIssue({ code: 'custom', message, params: { rule } });
  });
}

function fieldSchema(rules: FieldRules): z.ZodType {
  const item = withRules(SCALARS[rules.type](), rules);
  return rules.list ? z.array(item) : rules.nullable ? item.nullable() : item;
}

export function defineValidation<Input>(fields: Record<string, FieldRules>): Validation<Input> {
  // Made on first use: an app may have thousands of entities.
  let schemas: Map<string, { rules: FieldRules; schema: z.ZodType }> | undefined;

  function validate<Value>(input: unknown, whole: boolean): Validated<Value> {
    if (!isObject(input)) return { ok: false, errors: [{ path: '', message: 'Expected an object', code: 'type' }] };
    schemas ??= new Map(Object.entries(fields).map(([name, rules]) => [name, { rules, schema: fieldSchema(rules) }]));
    const given = new Map(Object.entries(input).filter(([, value]) => value !== undefined));
    const errors: ValidationIssue[] = [];
    const value: Record<string, unknown> = {};
    for (const [name, { rules, schema }] of schemas) {
      if (!given.has(name)) {
        if (whole && !rules.optional)
          errors.push({ path: name, message: rules.message ?? 'Required', code: 'required' });
        continue;
      }
      const result = schema.safeParse(given.get(name));
      if (result.success) value[name] = result.data;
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
    return errors.length > 0 ? { ok: false, errors } : { ok: true, value: value as Value };
  }

  return { create: (input) => validate(input, true), update: (input) => validate(input, false) };
}
