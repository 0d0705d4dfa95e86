export interface Random {
  below: (limit: number) => number;
  pick: <Item>(items: readonly Item[]) => Item;
}

/** The same seed gives the same numbers on every machine. */
export function randomFrom(seed: number): Random {
  let state = seed;
  const below = (limit: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  return { below, pick: <Item>(items: readonly Item[]) => items[below(items.length)] as Item };
}
