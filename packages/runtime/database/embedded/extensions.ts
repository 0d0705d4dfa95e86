import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import type { PGlite } from '@electric-sql/pglite';
import { parseTar } from 'nanotar';

// PGlite ships each extension as an archive, and wants those in use named before it starts. Here an archive is
// unpacked into PGlite's file system at the moment when PostgreSQL looks for one of its files. So nobody has to know
// what a migration, a dump or another process will ask for, and an unused extension costs nothing.

const ARCHIVE = '.tar.gz';
const PREFIX = '/pglite';
const LIBRARIES = `${PREFIX}/lib/postgresql`;
const SCRIPTS = `${PREFIX}/share/postgresql/extension`;

/** The parts of Emscripten's file system that are used here. PGlite's types leave them out. */
interface FileSystem {
  lookupPath(path: string): { node: Folder };
  mkdirTree(path: string): void;
  writeFile(path: string, data: Uint8Array): void;
}

interface Folder {
  contents: Record<string, unknown>;
  node_ops: {
    /** It is called only for a name that the folder does not have. */
    lookup(folder: Folder, name: string): unknown;
    readdir(folder: Folder): string[];
  };
}

/** A production bundle has the archives beside its code. Undefined if it was deployed without them. */
function archiveFolder(): string | undefined {
  const bundled = fileURLToPath(new URL('extensions', import.meta.url));
  if (existsSync(bundled)) return bundled;
  try {
    return dirname(createRequire(import.meta.url).resolve('@electric-sql/pglite'));
  } catch {
    return undefined;
  }
}

class Archives {
  private readonly files: FileSystem;
  /** The paths of those that are still packed, by name. */
  private packed: Map<string, string> | undefined;
  private isUnpacking = false;

  constructor(files: FileSystem) {
    this.files = files;
  }

  /** A few extensions are in an archive of another name, so an unknown name unpacks all, as does no name. */
  unpack(wanted?: string): void {
    // Writing a file looks it up first.
    if (this.isUnpacking) return;
    const packed = (this.packed ??= Archives.list());
    this.isUnpacking = true;
    try {
      for (const [name, path] of [...packed].filter(([name]) => !packed.has(wanted ?? '') || name === wanted)) {
        this.extract(path);
        packed.delete(name);
      }
    } finally {
      this.isUnpacking = false;
    }
  }

  private static list(): Map<string, string> {
    const folder = archiveFolder();
    if (folder === undefined) return new Map();
    const archives = readdirSync(folder).filter((file) => file.endsWith(ARCHIVE));
    return new Map(archives.map((file) => [file.slice(0, -ARCHIVE.length), join(folder, file)]));
  }

  private extract(archive: string): void {
    for (const { name, type, data = new Uint8Array() } of parseTar(gunzipSync(readFileSync(archive)))) {
      if (type !== 'file') continue;
      const path = posix.join(PREFIX, name);
      this.files.mkdirTree(posix.dirname(path));
      this.files.writeFile(path, data);
    }
  }
}

export function offerExtensions(database: PGlite): void {
  const files = database.Module.FS as unknown as FileSystem;
  const archives = new Archives(files);
  for (const path of [LIBRARIES, SCRIPTS]) {
    const { node } = files.lookupPath(path);
    const usual = node.node_ops;
    node.node_ops = {
      ...usual,
      lookup(folder, name) {
        const [, extension] = /^(.+)\.(?:so|control)$/.exec(name) ?? [];
        if (extension !== undefined) archives.unpack(extension);
        return Object.hasOwn(folder.contents, name) ? folder.contents[name] : usual.lookup(folder, name);
      },
      readdir(folder) {
        archives.unpack();
        return usual.readdir(folder);
      },
    };
  }
}

export interface Preload {
  name: string;
  archive: URL;
}

/** The one extension that works only if PostgreSQL starts with it, if the database has it. */
export async function extensionToPreload(database: PGlite): Promise<Preload | undefined> {
  const name = 'pg_stat_statements';
  const { rows } = await database.query('SELECT FROM pg_extension WHERE extname = $1', [name]);
  const folder = rows.length > 0 ? archiveFolder() : undefined;
  return folder === undefined ? undefined : { name, archive: pathToFileURL(join(folder, name + ARCHIVE)) };
}
