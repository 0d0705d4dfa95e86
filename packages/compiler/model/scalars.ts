import type { JsonValue } from '../ast/index.ts';

export const SCALARS = [
  'String',
  'Text',
  'Integer',
  'BigInt',
  'Float',
  'Decimal',
  'Boolean',
  'DateTime',
  'Json',
  'UUID',
  'Email',
  'URL',
] as const;

export type Scalar = (typeof SCALARS)[number];

const SCALAR_NAMES: ReadonlySet<string> = new Set(SCALARS);
const INTEGER_LIMIT = 2 ** 31;
const BIGINT_LIMIT = 2n ** 63n;
const ISO_DATE = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/;

export function isScalar(name: string): name is Scalar {
  return SCALAR_NAMES.has(name);
}

export function isTextual(type: Scalar): boolean {
  return type === 'String' || type === 'Text' || type === 'UUID' || type === 'Email' || type === 'URL';
}

export function isNumeric(type: Scalar): boolean {
  return type === 'Integer' || type === 'BigInt' || type === 'Float' || type === 'Decimal';
}

/** What a value of the type is in JSON. Decimal and BigInt travel as strings, which lose no digits. */
export function jsonKind(type: Scalar): 'string' | 'number' | 'boolean' | 'any' {
  if (type === 'Integer' || type === 'Float') return 'number';
  return type === 'Boolean' ? 'boolean' : type === 'Json' ? 'any' : 'string';
}

/** Whether a literal is at least of the right kind for the type. */
export function isOfKind(type: Scalar, value: JsonValue): boolean {
  const kind = jsonKind(type);
  return kind === 'any' || typeof value === kind || (typeof value === 'number' && isNumeric(type));
}

function isRealDate(text: string): boolean {
  const day = text.slice(0, 10);
  // Date.parse rolls February 30 over into March.
  return ISO_DATE.test(text) && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
}

/** Says what the type needs, if a column of it cannot hold the value. `digits` is a number as written. */
export function unfitFor(type: Scalar, value: JsonValue, digits?: string): string | undefined {
  const text = typeof value === 'string' ? value : undefined;
  const need = (fits: boolean, what: string): string | undefined => (fits ? undefined : what);
  switch (type) {
    case 'Integer':
      return need(
        typeof value === 'number' && Number.isInteger(value) && value >= -INTEGER_LIMIT && value < INTEGER_LIMIT,
        'a whole number from -2147483648 to 2147483647',
      );
    case 'BigInt': {
      const whole = numberText(value, digits);
      return need(
        /^-?\d+$/.test(whole) && BigInt(whole) >= -BIGINT_LIMIT && BigInt(whole) < BIGINT_LIMIT,
        'a whole number of 64 bits',
      );
    }
    case 'Float':
      return need(typeof value === 'number', 'a number');
    case 'Decimal':
      return need(/^-?\d+(\.\d+)?$/.test(numberText(value, digits)), 'a number in decimal digits');
    case 'Boolean':
      return need(typeof value === 'boolean', 'true or false');
    case 'DateTime':
      return need(text !== undefined && isRealDate(text), 'now(), or a time such as "2030-01-31T09:00:00Z"');
    case 'UUID':
      return need(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text ?? ''), 'uuid(), or a UUID in quotes');
    case 'Email':
      return need(/^[^\s@]+@[^\s@]+$/.test(text ?? ''), 'an email address in quotes');
    case 'URL':
      return need(URL.canParse(text ?? ''), 'a whole URL in quotes');
    case 'Json':
      return undefined;
    default:
      return need(text !== undefined && !text.includes('\0'), 'a string');
  }
}

/** A number in plain digits. Those that were written win, because a double may have dropped some. */
export function numberText(value: JsonValue, digits?: string): string {
  if (typeof value !== 'number') return typeof value === 'string' ? value : '';
  const plain = [digits, String(value)].find(
    (text) => text !== undefined && /^-?\d+(\.\d+)?$/.test(text) && Number(text) === value,
  );
  return plain ?? value.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 });
}
