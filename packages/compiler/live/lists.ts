// Comparing the items of two lists by identity reads no item, and so costs next to nothing. Reading each one would
// make the time of an edit grow with the program.

export function areSame(before: readonly unknown[], now: readonly unknown[]): boolean {
  if (before.length !== now.length) return false;
  for (let index = 0; index < now.length; index++) if (before[index] !== now[index]) return false;
  return true;
}

/** For each item, where it was before if it has kept its place from the start or from the end. Otherwise `onNew` gets it. */
export function align<Item>(
  before: readonly Item[],
  now: readonly Item[],
  onKept: (was: number) => void,
  onNew: (item: Item, index: number) => void,
): void {
  const shift = before.length - now.length;
  for (let index = 0; index < now.length; index++) {
    const item = now[index] as Item;
    if (before[index] === item) onKept(index);
    else if (index + shift >= 0 && before[index + shift] === item) onKept(index + shift);
    else onNew(item, index);
  }
}

/** The items that stand in the place of another. Undefined if the lengths differ. */
export function replacements<Item>(before: readonly Item[], now: readonly Item[]): [Item, Item][] | undefined {
  if (before.length !== now.length) return undefined;
  const pairs: [Item, Item][] = [];
  for (let index = 0; index < now.length; index++)
    if (before[index] !== now[index]) pairs.push([before[index] as Item, now[index] as Item]);
  return pairs;
}
