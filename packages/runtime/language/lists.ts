/** Whether two items are the same thing. State wraps its objects, so the browser knows more than `===` does. */
type SameItem = (held: unknown, given: unknown) => boolean;

function idOf(item: unknown): unknown {
  return typeof item === 'object' && item !== null && 'id' in item ? item.id : undefined;
}

/** Gives a list `add` and `remove`. Anything else, such as a Set, keeps its own. */
export function withListMethods(list: unknown, isSame: SameItem = Object.is): unknown {
  if (!Array.isArray(list)) return list;
  return {
    add: (...items: unknown[]): number => list.push(...items),
    remove: (item: unknown): boolean => {
      let index = list.findIndex((held) => isSame(held, item));
      // A record that was fetched again is another object with the same id.
      if (index < 0 && idOf(item) !== undefined) index = list.findIndex((held) => idOf(held) === idOf(item));
      return index >= 0 && list.splice(index, 1).length > 0;
    },
  };
}

type Callback = (...args: never[]) => unknown;

/** `map`, `flatMap` and `forEach` for a callback that waits. Each call ends before the next begins. */
export async function inTurn(
  items: { forEach(visit: Callback): void } | null | undefined,
  method: 'map' | 'flatMap' | 'forEach',
  callback: Callback,
): Promise<unknown[] | undefined> {
  const calls: never[][] = [];
  items?.forEach((...args) => calls.push(args));
  const results: unknown[] = [];
  for (const args of calls) results.push(await callback(...args));
  return !items || method === 'forEach' ? undefined : method === 'map' ? results : results.flat();
}
