import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, mkdir, open, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { SetupError, codeOf, messageOf } from '../../errors.ts';
import { STORED_NAME } from '../../server/uploads.ts';
import type { EntryOf } from './format.ts';

const CHUNK_BYTES = 2 ** 19;

/** Whether it is the path of an uploaded file, and stays below the folder that it starts from. */
export function isUploadPath(path: string): boolean {
  return (
    !/^(\/|[a-z]:)|[\\\0]/i.test(path) && !path.split('/').includes('..') && STORED_NAME.test(posix.basename(path))
  );
}

async function* readUpload(home: string, path: string): AsyncGenerator<EntryOf<'file'>> {
  const handle = await open(join(home, path));
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const { size } = await handle.stat();
    let offset = 0;
    do {
      const { bytesRead } = await handle.read(buffer, 0, CHUNK_BYTES, offset);
      if (bytesRead === 0 && size > 0) throw new Error('it shrank while it was read');
      yield { kind: 'file', path, offset, base64: buffer.toString('base64', 0, bytesRead) };
      offset += bytesRead;
    } while (offset < size);
  } finally {
    await handle.close();
  }
}

/** The uploaded files in these folders, which are paths from `home`. */
export async function* readUploads(home: string, folders: string[]): AsyncGenerator<EntryOf<'file'>> {
  for (const folder of new Set(folders.map((given) => posix.join(given, '.')))) {
    try {
      const names = existsSync(join(home, folder)) ? await readdir(join(home, folder)) : [];
      const paths = names.sort().map((name) => posix.join(folder, name));
      for (const path of paths.filter(isUploadPath)) yield* readUpload(home, path);
    } catch (error) {
      if (codeOf(error) === 'ENOTDIR') continue;
      throw new SetupError(`The uploads in ${join(home, folder)} cannot be read: ${messageOf(error)}.`);
    }
  }
}

/** Puts the files of a dump in place, and can take back those that were not there before. */
export class UploadWriter {
  private readonly home: string;
  private readonly newFiles: string[] = [];
  private readonly newFolders: string[] = [];
  /** A file gets its name only when it is whole. */
  private current: { draft: string; path: string } | undefined;

  constructor(home: string) {
    this.home = home;
  }

  async write({ path, offset, base64 }: EntryOf<'file'>): Promise<void> {
    const target = join(this.home, path);
    try {
      if (offset === 0) await this.finish();
      this.current ??= { draft: join(await this.folderFor(target), `.incoming-${randomUUID()}`), path: target };
      await appendFile(this.current.draft, base64, 'base64');
    } catch (error) {
      throw new SetupError(
        `${target} cannot be written: ${messageOf(error)}. Nothing was changed. Mend that folder, or set LOCUS_DATA_ROOT.`,
      );
    }
  }

  async finish(): Promise<void> {
    if (!this.current) return;
    const { draft, path } = this.current;
    if (!existsSync(path)) this.newFiles.push(path);
    await rename(draft, path);
    this.current = undefined;
  }

  async undo(): Promise<void> {
    if (this.current) this.newFiles.push(this.current.draft);
    this.current = undefined;
    // The failure that led here is the one to report, and a file that stays does no harm.
    for (const file of this.newFiles.splice(0)) await rm(file).catch(() => undefined);
    for (const folder of this.newFolders.splice(0).reverse()) await rmdir(folder).catch(() => undefined);
  }

  private async folderFor(path: string): Promise<string> {
    const folder = dirname(path);
    if (existsSync(folder)) return folder;
    await this.folderFor(folder);
    await mkdir(folder);
    this.newFolders.push(folder);
    return folder;
  }
}
