import { digest } from '../base/index.ts';
import { BUILD_ID } from './build-id.ts';
import type { CacheStore } from './store.ts';

const FILE = 'trees';
const HASH_LENGTH = 32;

export type Trees = Map<string, Uint32Array>;

function readTrees(store: CacheStore | undefined): Trees {
  const trees: Trees = new Map();
  const body = store?.read(FILE);
  if (body?.toString('latin1', 0, HASH_LENGTH) !== digest(BUILD_ID)) return trees;
  // Words must start at a multiple of four.
  const { buffer, byteOffset } = body.byteOffset % 4 === 0 ? body : new Uint8Array(body);
  for (let at = HASH_LENGTH; at < body.length;) {
    const length = body.readUInt32LE(at + HASH_LENGTH);
    const words = new Uint32Array(buffer, byteOffset + at + HASH_LENGTH + 4, length);
    trees.set(body.toString('latin1', at, at + HASH_LENGTH), words);
    at += HASH_LENGTH + 4 + length * 4;
  }
  return trees;
}

/**
 * Syntax trees by the hash of their source. It holds trees rather than ASTs: they are compact, and a plugin that
 * changes an AST cannot reach them. The file is the compiler's id, then for each tree its hash, length and words.
 */
export class TreeCache {
  /** How many files had to be parsed. */
  parsed = 0;
  private readonly store: CacheStore | undefined;
  private readonly shared: Trees | undefined;
  /** Read at the first look-up. */
  private stored: Trees | undefined;
  private readonly used: Trees = new Map();

  /** `shared` outlives the build, for projects that are built in one process. */
  constructor(store: CacheStore | undefined, shared?: Trees) {
    this.store = store;
    this.shared = shared;
  }

  /** Whether no earlier build has left a tree. */
  get isEmpty(): boolean {
    return (this.stored ??= readTrees(this.store)).size === 0 && !this.shared?.size;
  }

  get usedCount(): number {
    return this.used.size;
  }

  get(hash: string): Uint32Array | undefined {
    this.stored ??= readTrees(this.store);
    const words = this.used.get(hash) ?? this.stored.get(hash) ?? this.shared?.get(hash);
    if (words) this.used.set(hash, words);
    return words;
  }

  /** A file with a syntax error has no tree to keep. */
  add(hash: string, words: Uint32Array | undefined, ofLibrary: boolean): void {
    this.parsed++;
    if (!words) return;
    this.used.set(hash, words);
    if (ofLibrary) this.shared?.set(hash, words);
  }

  /** Keeps the trees of this build, and no others. */
  save(): void {
    const { store, used, stored } = this;
    if (!store || (used.size === stored?.size && [...used.keys()].every((hash) => stored.has(hash)))) return;
    const parts: Uint8Array[] = [Buffer.from(digest(BUILD_ID))];
    for (const [hash, words] of used) {
      const header = Buffer.from(hash.padEnd(HASH_LENGTH + 4));
      header.writeUInt32LE(words.length, HASH_LENGTH);
      parts.push(header, new Uint8Array(words.buffer, words.byteOffset, words.byteLength));
    }
    store.write(FILE, parts);
  }
}
