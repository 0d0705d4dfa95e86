import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { digest } from '../files.ts';

/** A file that is to be copied, so that it need not be in memory. */
export interface FileCopy {
  /** Absolute. */
  from: string;
  hash: string;
  /** Shows whether it is still what was hashed. */
  stamp: string;
}

export type Content = string | Uint8Array | FileCopy;

const PIECE_BYTES = 1024 ** 2;
let piece: Buffer | undefined;

export function isCopy(content: Content): content is FileCopy {
  return typeof content !== 'string' && !ArrayBuffer.isView(content);
}

/** Reads a piece at a time. */
export function scanFile(path: string, algorithm = 'sha256'): FileCopy {
  const descriptor = openSync(path, 'r');
  try {
    const { size, ctimeMs, ino } = fstatSync(descriptor);
    const stamp = `${size} ${ctimeMs} ${ino}`;
    piece ??= Buffer.allocUnsafe(PIECE_BYTES);
    let length = readSync(descriptor, piece);
    if (length === size && size < PIECE_BYTES && algorithm === 'sha256')
      return { from: path, hash: digest(piece.subarray(0, length)), stamp };
    const hash = createHash(algorithm);
    for (; length > 0; length = readSync(descriptor, piece)) hash.update(piece.subarray(0, length));
    return { from: path, hash: hash.digest('hex').slice(0, 32), stamp };
  } finally {
    closeSync(descriptor);
  }
}

export function hashOf(content: Content): string {
  return isCopy(content) ? content.hash : digest(content);
}

export function inMemory(content: Content): string | Uint8Array {
  return isCopy(content) ? readFileSync(content.from) : content;
}
