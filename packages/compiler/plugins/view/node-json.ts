import { attempt } from '../../base/index.ts';
import { isLoc } from './shape.ts';

/** Held from the start, because plugin code may replace what is global. */
export const { parse, stringify } = JSON;

/** For each object under the root, the holder that is nearest to the root. */
function nearestHolders(root: object, isElsewhere: (value: object) => boolean): Map<unknown, object | undefined> {
  const holders = new Map<unknown, object | undefined>([[root, undefined]]);
  for (const holder of holders.keys() as Iterable<object>) {
    for (const value of Object.values(holder) as unknown[])
      if (typeof value === 'object' && value !== null && !holders.has(value) && !isElsewhere(value))
        holders.set(value, holder);
  }
  return holders;
}

/**
 * A declaration as JSON. A plugin may have hung links on its nodes for its own use, such as from a field to its entity.
 * The compiler reads none of those, so they are left out where JSON cannot hold them.
 */
export function nodeJson(node: object, isOtherDeclaration: (value: object) => boolean = () => false): string {
  const json = attempt(() => stringify(node));
  if (json !== undefined) return json;
  const holders = nearestHolders(node, isOtherDeclaration);
  return stringify(node, function leaveOutLinks(this: object, key, value: unknown) {
    if (typeof value === 'bigint') return undefined;
    const isLink = typeof value === 'object' && value !== null && key !== '' && holders.get(value) !== this;
    return isLink && !isLoc(value) ? undefined : value;
  });
}

export function deepFreeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  for (const key in value) deepFreeze(value[key]);
  return Object.freeze(value);
}
