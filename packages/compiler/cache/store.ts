import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { CACHE_FOLDER, attempt, statOf } from '../base/index.ts';

const CHECKSUM_LENGTH = 8;
const MAX_WRITES = 100;
const ABANDONED_AFTER_MS = 60_000;

function printChecksum(checksum: number): string {
  return checksum.toString(16).padStart(CHECKSUM_LENGTH, '0');
}

/** Many pieces are joined, to save calls. A few are written as they are, to save copying them. */
function writePieces(path: string, pieces: Uint8Array[]): void {
  const descriptor = openSync(path, 'w');
  try {
    for (const piece of pieces.length > MAX_WRITES ? [Buffer.concat(pieces)] : pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * A project's cache files. Each is replaced whole and starts with a checksum of the rest, so a damaged one
 * reads as missing. A cache that cannot be written only costs time, so that is no error.
 */
export class CacheStore {
  private readonly folder: string;

  constructor(projectRoot: string) {
    this.folder = join(projectRoot, CACHE_FOLDER);
  }

  read(name: string): Buffer | undefined {
    const bytes = attempt(() => readFileSync(join(this.folder, name)));
    const body = bytes?.subarray(CHECKSUM_LENGTH);
    return body && bytes?.toString('latin1', 0, CHECKSUM_LENGTH) === printChecksum(crc32(body)) ? body : undefined;
  }

  write(name: string, pieces: Uint8Array[]): void {
    const temporary = join(this.folder, `${randomUUID()}.tmp`);
    try {
      mkdirSync(this.folder, { recursive: true });
      const ignoreFile = join(this.folder, '.gitignore');
      if (!existsSync(ignoreFile) || readFileSync(ignoreFile, 'utf8') !== '*\n') writeFileSync(ignoreFile, '*\n');
      this.sweep();
      const checksum = pieces.reduce((sum, piece) => crc32(piece, sum), 0);
      writePieces(temporary, [Buffer.from(printChecksum(checksum)), ...pieces]);
      renameSync(temporary, join(this.folder, name));
    } catch {
      attempt(() => rmSync(temporary, { force: true }));
    }
  }

  /** Removes what killed builds left behind. */
  private sweep(): void {
    for (const name of readdirSync(this.folder).filter((file) => file.endsWith('.tmp'))) {
      const path = join(this.folder, name);
      if (Date.now() - (statOf(path)?.mtimeMs ?? 0) > ABANDONED_AFTER_MS) rmSync(path, { force: true });
    }
  }
}
