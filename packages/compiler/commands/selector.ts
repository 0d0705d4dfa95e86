import type { Argument } from './command-set.ts';
import type { Expectation, Read, Reading } from './reading.ts';
import type { CommandProblem } from './types.ts';

const TARGETS = ['@a', '@e', '@initiator', '@n', '@p', '@r', '@s'];

export const SELECTOR: Expectation = { label: 'a selector such as @s, or a name', words: TARGETS };

interface Filter {
  name: string;
  value: unknown;
  negated: boolean;
}

function mayRepeat({ additionalData }: Argument, earlier: Filter[], negated: boolean): boolean {
  const rule = additionalData?.multipleInstancesAllowed;
  if (earlier.length === 0 || rule === 'always') return true;
  return rule === 'whenNegated' && (negated || earlier.every((filter) => filter.negated));
}

/** `@a[tag=x]` or a plain name. `readValue` reads the value of one filter. */
export function readSelector(
  reading: Reading,
  at: number,
  known: ReadonlyMap<string, Argument>,
  readValue: (argument: Argument, start: number) => Read | undefined,
): Read | undefined {
  const target = reading.match(/@\w*/y, at);
  if (target === undefined) {
    // What looks like a coordinate or other data is no name, or an overload for names would take it.
    const name = reading.match(/[~^[{]|[+-]?[\d.]+(?!\S)/y, at) === undefined ? reading.word(at, false) : undefined;
    return name && { ...name, value: { name: name.value } };
  }
  if (!TARGETS.includes(target)) return undefined;
  const filters: Filter[] = [];
  const warnings: CommandProblem[] = [];
  const readFilter = (start: number): number | undefined => {
    const name = reading.word(start, true);
    const argument = known.get(name?.value ?? '');
    if (!name || !argument) {
      for (const [word, { description }] of known)
        reading.expect(start, { label: `'${word}'`, words: [word], isClosed: true, description });
      return known.size > 0 ? undefined : reading.expect(start, { label: "']'" });
    }
    const valueAt = reading.afterSign(name.end);
    if (valueAt === undefined) return undefined;
    const negated = reading.text[valueAt] === '!';
    if (
      !mayRepeat(
        argument,
        filters.filter((filter) => filter.name === name.value),
        negated,
      )
    )
      return reading.expect(start, { label: `a filter that is not there yet` });
    if (negated && !argument.additionalData?.supportsNegation)
      return reading.expect(valueAt, { label: `a value without '!', as '${name.value}' cannot be negated` });
    const read = readValue(argument, valueAt + Number(negated));
    filters.push({ name: name.value, value: read?.value, negated });
    warnings.push(...(read?.warnings ?? []));
    return read?.end;
  };
  const afterTarget = at + target.length;
  const end = reading.text[afterTarget] === '[' ? reading.list(afterTarget, '[]', readFilter) : afterTarget;
  return end === undefined ? undefined : { value: { target, filters }, end, warnings };
}
