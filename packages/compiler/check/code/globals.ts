import { DATABASE_OPERATIONS, type Binding } from '../program.ts';

// The lists are fixed, so that a program's verdict does not depend on the version of Node that checks it.

export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

const SHARED_GLOBALS = words(`
  AbortController AbortSignal AggregateError Array ArrayBuffer BigInt BigInt64Array BigUint64Array Blob Boolean DataView
  Date Error EvalError File Float32Array Float64Array FormData Headers Infinity Int16Array Int32Array Int8Array Intl JSON
  Map Math NaN Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Request Response Set String Symbol
  SyntaxError TextDecoder TextEncoder TypeError URIError URL URLSearchParams Uint16Array Uint32Array Uint8Array
  Uint8ClampedArray WeakMap WeakRef WeakSet atob btoa clearInterval clearTimeout console crypto decodeURI
  decodeURIComponent encodeURI encodeURIComponent fetch globalThis isFinite isNaN parseFloat parseInt performance
  queueMicrotask setInterval setTimeout structuredClone undefined`);

/** Names such as `name`, `status` and `location` are left out: unqualified, they are more likely undeclared state. */
export const BROWSER_GLOBALS = words(
  'alert confirm document localStorage navigator prompt requestAnimationFrame sessionStorage window',
);

/** What to write in place of a word that JavaScript has. */
export const JAVASCRIPT_ONLY: ReadonlyMap<string, string> = new Map([
  ['while', "Loop with 'for item in list'."],
  ['break', "Use 'return', or find() on the list."],
  ['continue', "Put the rest of the loop in an 'if'."],
  ['switch', "Use 'if' and 'else if'."],
  ['var', "Use 'const' or 'let'."],
  ['function', "Declare an action, or write 'const name = () => { }'."],
  ['location', 'Declare it, or write window.location.'],
  ['history', 'Declare it, or write window.history.'],
]);

export const BUILT_IN: ReadonlyMap<string, Binding> = new Map<string, Binding>([
  ...[...SHARED_GLOBALS, ...BROWSER_GLOBALS].map((name): [string, Binding] => [name, { kind: 'global', name }]),
  ...DATABASE_OPERATIONS.map((operation): [string, Binding] => [operation, { kind: 'database', operation }]),
  ...(['log', 'redirect', 'asset', 'params'] as const).map((name): [string, Binding] => [
    name,
    { kind: 'builtin', name },
  ]),
]);

export const LIST_MEMBERS = words(`
  add at concat copyWithin entries every fill filter find findIndex findLast findLastIndex flat flatMap forEach includes
  indexOf join keys lastIndexOf length map pop push reduce reduceRight remove reverse shift slice some sort splice
  toLocaleString toReversed toSorted toSpliced toString unshift values with`);

export const STRING_MEMBERS = words(`
  at charAt charCodeAt codePointAt concat endsWith includes indexOf isWellFormed lastIndexOf length localeCompare match
  matchAll normalize padEnd padStart repeat replace replaceAll search slice split startsWith substr substring
  toLocaleLowerCase toLocaleUpperCase toLowerCase toString toUpperCase toWellFormed trim trimEnd trimStart valueOf`);
