import type { Gap } from './gaps.ts';

const MAX_NAMED = 3;

/** `a`, `a and b`, or `a, b, c and 5 more`. */
export function inBrief(all: string[]): string {
  const things = [...new Set(all)];
  const named =
    things.length > MAX_NAMED ? [...things.slice(0, MAX_NAMED), `${things.length - MAX_NAMED} more`] : things;
  return named.length > 1 ? `${named.slice(0, -1).join(', ')} and ${named.at(-1)}` : named.join('');
}

export function readersOf(gaps: Gap[]): string {
  const plugins = gaps.flatMap(({ input }) => input.by ?? []);
  return plugins.length > 0 ? inBrief(plugins) : 'The build';
}
