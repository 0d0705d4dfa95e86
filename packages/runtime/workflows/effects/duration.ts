import ms from 'ms';

/** `5s`, `"5 minutes"`, or a number of milliseconds. */
export function toMilliseconds(value: unknown, field: string): number {
  const parsed = typeof value === 'string' && value.trim() !== '' ? ms(value.trim() as ms.StringValue) : value;
  if (typeof parsed === 'number' && parsed >= 0 && parsed < 1e13) return Math.round(parsed);
  throw new TypeError(`'${field}' must be a duration such as 500ms, 5s or "2 hours", and is ${JSON.stringify(value)}.`);
}
