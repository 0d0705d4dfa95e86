import { isRecord } from '../../../packages/compiler/base/files.ts';

/** JSON that describes a part of the surface. A set is an object whose values are `true`, so that it may grow. */
export type Facts = Record<string, unknown>;

export function setOf(names: Iterable<string>): Record<string, true> {
  return Object.fromEntries([...names].sort().map((name) => [name, true]));
}

/** What the record has, and `current` lacks or has otherwise. An object may gain members. A list must keep its length. */
export function findLosses(recorded: unknown, current: unknown, path: string): string[] {
  if (current === undefined) return [`${path} is gone`];
  if (isRecord(recorded) && isRecord(current))
    return Object.entries(recorded).flatMap(([name, value]) =>
      findLosses(value, Object.hasOwn(current, name) ? current[name] : undefined, `${path} > ${name}`),
    );
  if (Array.isArray(recorded) && Array.isArray(current) && recorded.length === current.length)
    return recorded.flatMap((item, index) => findLosses(item, current[index], `${path} > ${index}`));
  return recorded === current ? [] : [`${path} was ${JSON.stringify(recorded)}, and is ${JSON.stringify(current)}`];
}
