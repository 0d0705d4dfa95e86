import { attempt } from '../base/index.ts';
import type { Expectation, Read, Reading } from './reading.ts';

// The types of argument that need nothing but their own text.

interface Place {
  reading: Reading;
  at: number;
  /** Whether it is between the brackets of a selector. */
  isInside: boolean;
  name: string | undefined;
}

interface SimpleType extends Expectation {
  read(place: Place): Read | undefined;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)$/;
const RANGE_LABEL = 'a range such as 3, 1.. or 1..4';

/** A type whose value comes from one word, which may not be quoted. */
function bare(convert: (word: string) => unknown): SimpleType['read'] {
  return ({ reading, at, isInside }) => {
    const end = reading.word(at, isInside)?.end ?? at;
    const value = convert(reading.text.slice(at, end));
    return value === undefined ? undefined : { value, end };
  };
}

function toNumber(word: string): number | undefined {
  return NUMBER.test(word) && Number.isFinite(Number(word)) ? Number(word) : undefined;
}

function toBoolean(word: string): boolean | undefined {
  return word === 'true' || word === 'false' ? word === 'true' : undefined;
}

function toRange(word: string): object | undefined {
  const [, not, low, dots, high] = /^(!)?(-?\d{1,15})?(?:(\.\.)(-?\d{1,15})?)?$/.exec(word) ?? [];
  const [min, max] = [low, dots ? high : low].map((digits) => (digits === undefined ? undefined : Number(digits)));
  if ((min ?? max) === undefined || (min ?? -Infinity) > (max ?? Infinity)) return undefined;
  return { ...(min !== undefined && { min }), ...(max !== undefined && { max }), ...(not && { negated: true }) };
}

/** `~~1~` is three of them. */
function readCoordinate({ reading, at }: Place): Read | undefined {
  const text = reading.match(
    /(?:[~^](?:[+-]?(?:\d+(?:\.\d*)?|\.\d+))?|[+-]?(?:\d+(?:\.\d*)?|\.\d+))(?![^\s~^,\]])/y,
    at,
  );
  if (text === undefined) return undefined;
  const mode = text.startsWith('~') ? 'relative' : text.startsWith('^') ? 'local' : 'absolute';
  return { value: { mode, value: Number(text.replace(/^[~^]/, '')) }, end: at + text.length };
}

/** `name=value` pairs in brackets. */
function readPairs(
  reading: Reading,
  at: number,
  pair: string,
  readValue: (start: number) => Read | undefined,
): Read | undefined {
  if (reading.text[at] !== pair[0]) return undefined;
  const entries: [string, unknown][] = [];
  const end = reading.list(at, pair, (start) => {
    const name = reading.word(start, true) ?? reading.expect(start, { label: 'a name' });
    // Block states were once written with a colon.
    const valueAt = name && reading.afterSign(name.end, '=:');
    const read = valueAt === undefined ? undefined : readValue(valueAt);
    if (name && read) entries.push([name.value, read.value]);
    return read?.end;
  });
  return end === undefined ? undefined : { value: Object.fromEntries(entries), end };
}

function readBlockState({ reading, at }: Place): Read | undefined {
  return readPairs(reading, at, '[]', (start) => {
    const read = reading.word(start, true) ?? reading.expect(start, { label: 'a value' });
    const written = reading.text.slice(start, read?.end);
    return read && { ...read, value: toNumber(written) ?? toBoolean(written) ?? read.value };
  });
}

/** Minecraft's schema also gives this type to its `has…` filters, which hold words, and may be lists. */
function readScores(place: Place): Read | undefined {
  const { reading, at, isInside, name } = place;
  const isFilter = isInside && name?.startsWith('has') === true;
  const one = (start: number): Read | undefined =>
    readPairs(reading, start, '{}', (valueAt) => {
      const range = bare(toRange)({ ...place, at: valueAt, isInside: true });
      return (
        range ?? (isFilter ? reading.word(valueAt, true) : undefined) ?? reading.expect(valueAt, { label: RANGE_LABEL })
      );
    });
  if (!isFilter || reading.text[at] !== '[') return one(at);
  const value: unknown[] = [];
  const end = reading.list(at, '[]', (start) => {
    const read = one(start) ?? reading.expect(start, { label: "'{'" });
    value.push(read?.value);
    return read?.end;
  });
  return end === undefined ? undefined : { value, end };
}

function readJson({ reading, at, isInside }: Place): Read | undefined {
  const end = reading.match(/[[{]/y, at) ? reading.closing(at) : reading.word(at, isInside)?.end;
  const value = attempt((): unknown => JSON.parse(reading.text.slice(at, end ?? at)));
  return value === undefined || end === undefined ? undefined : { value, end };
}

/** Only its brackets are checked. */
function readMolang({ reading, at, isInside }: Place): Read | undefined {
  const read = reading.word(at, isInside);
  const count = (bracket: string): number => read?.value.split(bracket).length ?? 0;
  return read && ['()', '[]', '{}'].every((pair) => count(pair.charAt(0)) === count(pair.charAt(1))) ? read : undefined;
}

export const SIMPLE_TYPES: ReadonlyMap<string, SimpleType> = new Map<string, SimpleType>([
  ['string', { label: 'a word or a quoted string', read: ({ reading, at, isInside }) => reading.word(at, isInside) }],
  ['number', { label: 'a number', read: bare(toNumber) }],
  ['boolean', { label: "'true' or 'false'", words: ['true', 'false'], isClosed: true, read: bare(toBoolean) }],
  ['coordinate', { label: 'a coordinate such as 5, ~ or ^1', words: ['~', '^'], read: readCoordinate }],
  ['integerRange', { label: RANGE_LABEL, read: bare(toRange) }],
  ['blockState', { label: 'states such as [variant=smooth]', read: readBlockState }],
  ['scoreData', { label: 'scores such as {level=1..4}', read: readScores }],
  ['jsonData', { label: 'valid JSON', read: readJson }],
  ['molang', { label: 'a Molang expression with its brackets closed', read: readMolang }],
]);
