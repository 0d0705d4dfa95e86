function units(table: [string, number][]): Map<string, number> {
  return new Map(table.flatMap(([names, size]) => names.split(' ').map((name) => [name, size] as const)));
}

const MILLISECONDS = units([
  ['ms millisecond milliseconds', 1],
  ['s sec secs second seconds', 1000],
  ['m min mins minute minutes', 60_000],
  ['h hr hrs hour hours', 3_600_000],
  ['d day days', 86_400_000],
  ['w week weeks', 604_800_000],
]);

const BYTES = units([
  ['b', 1],
  ['kb kib', 1024],
  ['mb mib', 1024 ** 2],
  ['gb gib', 1024 ** 3],
]);

function measure(value: unknown, sizes: Map<string, number>): number | undefined {
  if (typeof value === 'number') return value >= 0 ? Math.round(value) : undefined;
  const [, amount, unit = ''] = (typeof value === 'string' && /^\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*$/i.exec(value)) || [];
  const size = unit === '' ? 1 : sizes.get(unit.toLowerCase());
  return amount === undefined || size === undefined ? undefined : Math.round(Number(amount) * size);
}

export const DURATION_FORMS = 'a duration such as 500ms, 5s or "2 hours"';

/** `5s`, `"5 minutes"`, or a number of milliseconds. */
export function toMilliseconds(value: unknown): number | undefined {
  return measure(value, MILLISECONDS);
}

/** `5MB`, or a number of bytes. */
export function toBytes(value: unknown): number | undefined {
  return measure(value, BYTES);
}
