import { isRecord } from '../base/index.ts';
import type { Requires } from './types.ts';

function compareVersions(a: string, b: string): number {
  const [left = [], right = []] = [a, b].map((version) => version.match(/\d+/g)?.map(Number));
  for (let index = 0; index < Math.max(left.length, right.length); index++)
    if ((left[index] ?? 0) !== (right[index] ?? 0)) return (left[index] ?? 0) - (right[index] ?? 0);
  return 0;
}

function hasVersion(wanted: NonNullable<Requires['targetVersion']>, version: string): boolean {
  if (!Array.isArray(wanted))
    return compareVersions(version, wanted.min ?? version) >= 0 && compareVersions(version, wanted.max ?? version) <= 0;
  const order = compareVersions(version, wanted[1]);
  return wanted[0].includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}

/** The facts are a plugin's options of the same names. A condition on a fact that is not given holds. */
export function holds({ targetVersion, matchAll = true, ...lists }: Requires = {}, options: unknown): boolean {
  const facts = isRecord(options) ? options : {};
  const version = facts['targetVersion'];
  const results = (['packTypes', 'experimentalGameplay', 'dependencies'] as const).flatMap((name) => {
    const present = facts[name];
    return (lists[name] ?? []).map(
      (item) => !Array.isArray(present) || present.includes(item.replace(/^!/, '')) !== item.startsWith('!'),
    );
  });
  if (targetVersion) results.push(typeof version !== 'string' || hasVersion(targetVersion, version));
  return matchAll || results.length === 0 ? results.every(Boolean) : results.some(Boolean);
}
