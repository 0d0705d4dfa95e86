export interface Move {
  from: string;
  to: string;
}

interface Names<Item> {
  isTaken(name: string): boolean;
  /** `now` is where the thing is, which is not `from` if it has been parked. */
  move(item: Item, now: string): void;
  park(from: string, spare: string): void;
}

/** Nothing of an app has a dot in its name. */
const SPARE_NAME = 'locus.parked';

/** Those whose new name is free, or is given up by another that can move. */
function possible<Item extends Move>(moves: Item[], isTaken: (name: string) => boolean): Item[] {
  const isFirst = (move: Item): boolean => moves.find(({ from, to }) => from === move.from || to === move.to) === move;
  const left = moves.filter(
    (move) => isFirst(move) && (!isTaken(move.to) || moves.some(({ from }) => from === move.to)),
  );
  return left.length === moves.length ? left : possible(left, isTaken);
}

/** Makes the moves as if all at once, so their order does not matter and two names can be exchanged. Gives those that are blocked. */
export function moveAtOnce<Item extends Move>(moves: Item[], names: Names<Item>): Item[] {
  const chosen = possible(moves, (name) => names.isTaken(name));
  const pending = new Map(chosen.map((move) => [move, move.from]));
  for (const [first] of pending) {
    while (pending.has(first)) {
      const [ready, now = ''] = [...pending].find(([{ to }, at]) => to === at || !names.isTaken(to)) ?? [];
      if (ready) {
        names.move(ready, now);
        pending.delete(ready);
      } else {
        names.park(first.from, SPARE_NAME);
        pending.set(first, SPARE_NAME);
      }
    }
  }
  return moves.filter((move) => !chosen.includes(move));
}
