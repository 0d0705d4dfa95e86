import { z } from 'zod';
import { isObject } from '../language/records.ts';
import type { ScalarName } from './schema.ts';

/** A number in JSON with more digits than a JavaScript number keeps. */
export class LongNumber {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  toJSON(): number {
    return Number(this.digits);
  }
}

const BIGINT_LIMIT = 2n ** 63n;
const MAX_EXPONENT = 1000;
/** PostgreSQL cannot store a zero character, nor half of a surrogate pair. */
const UNSTORABLE = /[\0\p{Cs}]/u;
const UNSTORABLE_MESSAGE = 'Text cannot hold a zero character or a broken character';

/** `1.5e3` → `1500`. */
function withoutExponent(text: string): string {
  const [, sign = '', whole = '', fraction = '', exponent] = /^(-?)(\d+)(?:\.(\d+))?e([+-]?\d+)$/i.exec(text) ?? [];
  if (exponent === undefined || Math.abs(Number(exponent)) > MAX_EXPONENT) return text;
  const point = whole.length + Number(exponent);
  const padded = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [padded.slice(0, Math.max(1, point)), padded.slice(Math.max(1, point))];
  return sign + before.replace(/^0+(?=\d)/, '') + (after && `.${after}`);
}

/** A number or its digits, as digits. */
function digits(fits: (text: string) => boolean, message: string): z.ZodType<string> {
  const asText = (value: unknown): unknown =>
    value instanceof LongNumber
      ? withoutExponent(value.digits)
      : typeof value === 'number' || typeof value === 'bigint'
        ? withoutExponent(String(value))
        : value;
  return z.preprocess(asText, z.string(message).refine(fits, message));
}

function isStorable(value: unknown): boolean {
  if (typeof value === 'string') return !UNSTORABLE.test(value);
  if (Array.isArray(value)) return value.every(isStorable);
  return !isObject(value) || Object.entries(value).every(isStorable);
}

/** What JSON makes of it, so a date becomes text. */
function asJson(value: unknown): unknown {
  return JSON.parse(
    JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part)) ?? 'null',
  );
}

const text = z.string('Expected text').refine(isStorable, UNSTORABLE_MESSAGE);
const TIME_MESSAGE = 'Expected a time such as 2030-01-31T09:00:00Z';

/** Each gives the value in the form that the API answers with. */
export const SCALARS: Record<ScalarName, z.ZodType> = {
  String: text,
  Text: text,
  Email: text.pipe(z.email({ pattern: z.regexes.unicodeEmail, error: 'Expected an email address' })),
  URL: text.pipe(z.url('Expected a whole URL')),
  UUID: z.guid('Expected a UUID').toLowerCase(),
  Integer: z.int32('Expected a whole number from -2147483648 to 2147483647'),
  Float: z.preprocess((value) => (value instanceof LongNumber ? value.toJSON() : value), z.number('Expected a number')),
  BigInt: digits(
    (value) => /^-?\d{1,19}$/.test(value) && BigInt(value) >= -BIGINT_LIMIT && BigInt(value) < BIGINT_LIMIT,
    'Expected a whole number of 64 bits',
  ),
  Decimal: digits((value) => /^-?\d{1,1000}(\.\d{1,1000})?$/.test(value), 'Expected a decimal number'),
  Boolean: z.boolean('Expected true or false'),
  DateTime: z
    .union([z.date(), z.iso.datetime({ offset: true }), z.iso.date()], TIME_MESSAGE)
    .transform((value) => new Date(value).toISOString())
    .refine((value) => /^(?!0000)\d{4}-/.test(value), 'Expected a year from 1 to 9999'),
  Json: z.preprocess(
    asJson,
    z
      .unknown()
      .refine((value) => value !== null, 'Expected a value')
      .refine(isStorable, UNSTORABLE_MESSAGE),
  ),
};

/** URLs and form fields give numbers and booleans as text. */
export function fromText(type: ScalarName, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (type === 'Integer' || type === 'Float') return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value) ? Number(value) : value;
  return type === 'Boolean' && (value === 'true' || value === 'false') ? value === 'true' : value;
}
