import type { Memo } from '../engine/index.ts';

/** Small enough that an edit prints little again, and large enough that joining the chunks is quick. */
const ITEMS_PER_CHUNK = 50;

interface Chunk {
  text: string;
  /** Set once the chunk is used for a second build. */
  bytes?: Uint8Array;
}

export type Piece = string | Chunk;

/**
 * Prints a list that may take megabytes, in chunks. After an edit, a watcher prints and encodes only the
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
    let isNew = false;
    const made = memo.once(`${topic} from ${start}`, chunk, (): Chunk => {
      isNew = true;
      return { text: chunk.map((item, index) => print(item, start + index === 0)).join('') };
    });
    if (!isNew) made.bytes ??= Buffer.from(made.text);
    chunks.push(made);
  }
  return chunks;
}

/** A first build gives text, which leaves encoding it to the thread that writes. */
export function joinPieces(pieces: Piece[]): string | Uint8Array {
  const chunks = pieces.map((piece): Chunk => (typeof piece === 'string' ? { text: piece } : piece));
  if (!chunks.some(({ bytes }) => bytes)) return chunks.map(({ text }) => text).join('');
  return Buffer.concat(chunks.map(({ text, bytes }) => bytes ?? Buffer.from(text)));
}

/** A file in which `lines`, each indented already, stand between braces. `print` makes the file around those. */
export function aroundLines<Item>(
  memo: Memo,
  topic: string,
  items: readonly Item[],
  lines: (item: Item) => string,
  print: (braces: string) => string,
): string | Uint8Array {
  const [before = '', after = ''] = print('\0').split('\0');
  const chunks = printInChunks(memo, topic, items, (item) => `\n${lines(item)}`);
  return joinPieces([`${before}{`, ...chunks, `${items.length > 0 ? '\n' : ''}}${after}`]);
}
