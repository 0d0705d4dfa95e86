import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { digest } from '../base/index.ts';

/** A file that is to be copied, so that it need not be in memory. */
export interface FileCopy {
  /** Absolute. */
  from: string;
  hash: string;
  /** Shows whether it is still what was hashed. */
  stamp: string;
}

export type Content = string | Uint8Array | FileCopy;

/** The content of a generated file. It may be known only by its hash, and is then printed again when it is needed. */
export class GeneratedText {
  private readonly print: (() => string | Uint8Array) | undefined;
  private printed: string | Uint8Array | undefined;
  private knownHash: string | undefined;

  private constructor(printed: GeneratedText['printed'], hash: string | undefined, print: GeneratedText['print']) {
    this.printed = printed;
    this.knownHash = hash;
    this.print = print;
  }

  static of(printed: string | Uint8Array): GeneratedText {
    return new GeneratedText(printed, undefined, undefined);
  }

  static stored(hash: string, print: () => string | Uint8Array): GeneratedText {
    return new GeneratedText(undefined, hash, print);
  }

  get data(): string | Uint8Array {
    return (this.printed ??= this.print?.() ?? '');
  }

  get text(): string {
    const { data } = this;
    return typeof data === 'string' ? data : new TextDecoder().decode(data);
  }

  get hash(): string {
    return (this.knownHash ??= digest(this.data));
  }

  /** For a hash that another thread has worked out. */
  set hash(hash: string) {
    this.knownHash = hash;
  }

  toJSON(): string {
    return this.hash;
  }
}

export type OutputContent = Content | GeneratedText;

const PIECE_BYTES = 1024 ** 2;
let piece: Buffer | undefined;

export function isCopy(content: OutputContent): content is FileCopy {
  return typeof content !== 'string' && 'from' in content;
}

export function printed(content: OutputContent): Content {
  return content instanceof GeneratedText ? content.data : content;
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

export function hashOf(content: OutputContent): string {
  return content instanceof GeneratedText || isCopy(content) ? content.hash : digest(content);
}

export function inMemory(content: Content): string | Uint8Array {
  return isCopy(content) ? readFileSync(content.from) : content;
}
