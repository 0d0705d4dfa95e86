// Comparing the items of two lists by identity reads no item, and so costs next to nothing. Reading each one would
// make the time of an edit grow with the program.

export function areSame(before: readonly unknown[], now: readonly unknown[]): boolean {
  if (before.length !== now.length) return false;
  for (let index = 0; index < now.length; index++) if (before[index] !== now[index]) return false;
  return true;
}

/** Where an item of `now` stood in `before`, if it has kept its distance from the start or from the end. Otherwise -1. */
export function formerIndex(before: readonly unknown[], now: readonly unknown[], index: number): number {
  const item = now[index];
  if (before[index] === item) return index;
  const fromEnd = index + before.length - now.length;
  return fromEnd >= 0 && before[fromEnd] === item ? fromEnd : -1;
}

/** The items that stand in the place of another. Undefined if the lengths differ. */
export function replacements<Item>(before: readonly Item[], now: readonly Item[]): [Item, Item][] | undefined {
  if (before.length !== now.length) return undefined;
  const pairs: [Item, Item][] = [];
  for (let index = 0; index < now.length; index++)
    if (before[index] !== now[index]) pairs.push([before[index] as Item, now[index] as Item]);
  return pairs;
}
