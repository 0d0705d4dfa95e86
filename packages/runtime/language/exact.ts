import Big from 'big.js';

// A Decimal, a BigInt or a DateTime is text in a record. The compiler sends what it knows to be one through here.

const DIGITS = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;

const PLAIN: Record<string, (a: never, b: never) => unknown> = {
  '+': (a: number, b: number) => a + b,
  '-': (a: number, b: number) => a - b,
  '*': (a: number, b: number) => a * b,
  '/': (a: number, b: number) => a / b,
  '%': (a: number, b: number) => a % b,
  '<': (a: number, b: number) => a < b,
  '<=': (a: number, b: number) => a <= b,
  '>': (a: number, b: number) => a > b,
  '>=': (a: number, b: number) => a >= b,
  // oxlint-disable-next-line eqeqeq -- This is the language's own `==`.
  '==': (a, b) => a == b,
  // oxlint-disable-next-line eqeqeq
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
};

const METHODS = new Map<string, 'plus' | 'minus' | 'times' | 'div' | 'mod'>([
  ['+', 'plus'],
  ['-', 'minus'],
  ['*', 'times'],
  ['/', 'div'],
  ['%', 'mod'],
]);

function plain(operator: string, left: unknown, right: unknown): unknown {
  return PLAIN[operator]?.(left as never, right as never);
}

function toBig(value: unknown): Big | undefined {
  const text = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' ? String(value) : '';
  return DIGITS.test(text) ? new Big(text) : undefined;
}

/** The result is a number where that holds it exactly, so that code which does not know its type still works. */
export function decimal(left: unknown, operator: string, right: unknown): unknown {
  const [a, b, method] = [toBig(left), toBig(right), METHODS.get(operator)];
  if (!a || !b || (b.eq(0) && (method === 'div' || method === 'mod'))) return plain(operator, left, right);
  if (!method) return plain(operator, a.cmp(b), 0);
  const result = a[method](b);
  const near = result.toNumber();
  const isEndless = method === 'div' && !result.times(b).eq(a) && Math.abs(near) < 1e9;
  return isEndless || toBig(near)?.eq(result) ? near : result.toFixed();
}

/** Gives a number's methods. `toFixed` rounds half up, from all of the digits. */
export function asNumber(value: unknown): unknown {
  const exact = toBig(value);
  if (!exact) return value;
  return {
    toFixed: (digits = 0) => exact.toFixed(digits),
    toPrecision: (digits?: number) => exact.toPrecision(digits),
    toLocaleString: (locale?: string, options?: Intl.NumberFormatOptions) =>
      new Intl.NumberFormat(locale, options).format(exact.toFixed() as Intl.StringNumericLiteral),
  };
}

export function asDate(value: unknown): unknown {
  return typeof value === 'string' ? new Date(value) : value;
}

/** Compares times, or gives the milliseconds between them. */
export function time(left: unknown, operator: string, right: unknown): unknown {
  const [a, b] = [left, right].map(asDate).map((value) => (value instanceof Date ? value.getTime() : value));
  return Number.isNaN(a) || Number.isNaN(b) ? plain(operator, left, right) : plain(operator, a, b);
}
