import type { Memo } from '../engine/index.ts';

/** Small enough that an edit prints little again, and large enough that joining the chunks is quick. */
const ITEMS_PER_CHUNK = 50;

export type Piece = string | Uint8Array;

/**
 * Prints a list that may take megabytes, in chunks of bytes. After an edit, a watcher prints and encodes only the
 * chunk that has the changed item. `print` is told whether the item is the first of the list.
 */
export function printInChunks<Item>(
  memo: Memo,
  topic: string,
  items: readonly Item[],
  print: (item: Item, isFirst: boolean) => string,
): Piece[] {
  const chunks: Piece[] = [];
  for (let start = 0; start < items.length; start += ITEMS_PER_CHUNK) {
    const chunk = items.slice(start, start + ITEMS_PER_CHUNK);
    const encode = (): Piece => Buffer.from(chunk.map((item, index) => print(item, start + index === 0)).join(''));
    chunks.push(memo.once(`${topic} from ${start}`, chunk, encode));
  }
  return chunks;
}

export function joinPieces(pieces: Piece[]): Uint8Array {
  return Buffer.concat(pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece)));
}

/** A file in which `lines`, each indented already, stand between braces. `print` makes the file around those. */
export function aroundLines<Item>(
  memo: Memo,
  topic: string,
  items: readonly Item[],
  lines: (item: Item) => string,
  print: (braces: string) => string,
): Uint8Array {
  const [before = '', after = ''] = print('\0').split('\0');
  const chunks = printInChunks(memo, topic, items, (item) => `\n${lines(item)}`);
  return joinPieces([`${before}{`, ...chunks, `${items.length > 0 ? '\n' : ''}}${after}`]);
}
