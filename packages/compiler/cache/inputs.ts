import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { CACHE_FOLDER, digest, isWithin, relativePath } from '../base/index.ts';
import {
  WorkspaceIndex,
  findConfigFiles,
  listAssets,
  listSources,
  resolveImport,
  resolvePackage,
  type ImportSite,
  type SourceListing,
} from '../project/index.ts';
import { readPlainFile } from '../syntax/index.ts';
import { BUILD_ID } from './build-id.ts';
import { REAL_DISK, type Disk } from './disk.ts';
import {
  failedRead,
  probeEntry,
  probeFile,
  probeGlob,
  probeListing,
  probePackage,
  probeSource,
  probeVariables,
} from './probes.ts';

/** Something that a build looked at. Paths are from the project, so a checkout can move. */
export type Input =
  | { kind: 'compiler' | 'workspace' | 'cwd' | 'environment' | 'mode' }
  | { kind: 'env'; name: string }
  | { kind: 'file' | 'entry' | 'listing' | 'tree' | 'glob' | 'sources' | 'assets' | 'config'; path: string }
  | { kind: 'library'; name: string; path: string; project: string }
  | { kind: 'package' | 'package-folder'; name: string; path: string };

/** An input and what was seen there. */
export type RecordedInput = Input & {
  seen: string;
  /** The plugin code that has read it, such as `Plugin 'x'`. Undefined if only the compiler has. */
  by?: string[];
  /** Set for a variable that is declared, or asked for through `ctx.env`. No `passThroughEnv` takes that out of a key. */
  isExplicit?: true;
};

export interface Surroundings {
  projectRoot: string;
  workspaceRoot: string;
  outDir: string;
  cwd: string;
  /** `dev` under `locus dev`. */
  mode?: 'dev';
  env: Readonly<Record<string, string | undefined>>;
}

interface ReadFile {
  bytes: Buffer;
  hash: string;
}

export function inputKey(input: Input): string {
  return `${input.kind}\0${'path' in input ? input.path : ''}\0${'name' in input ? input.name : ''}`;
}

/**
 * Everything that a build learns about the world goes through here, or is reported here. That makes the cache
 * sound: a build can be skipped exactly when each of its inputs would be seen the same again.
 */
export class Inputs {
  readonly projectRoot: string;
  readonly workspaceRoot: string;
  readonly around: Surroundings;
  readonly index: WorkspaceIndex;
  readonly disk: Disk;
  private readonly recordedInputs = new Map<string, RecordedInput>();
  private readonly readAhead = new Map<string, ReadFile>();

  constructor(around: Surroundings, index = new WorkspaceIndex(around.workspaceRoot), disk = REAL_DISK) {
    this.around = around;
    this.disk = disk;
    this.projectRoot = around.projectRoot;
    this.workspaceRoot = around.workspaceRoot;
    this.index = index;
    this.note({ kind: 'compiler' });
    this.note({ kind: 'workspace' });
  }

  get all(): RecordedInput[] {
    return [...this.recordedInputs.values()];
  }

  /** Whether what an earlier build saw is what this one sees. It does not become an input of this one by that. */
  holds(earlier: RecordedInput): boolean {
    return (this.recordedInputs.get(inputKey(earlier))?.seen ?? this.probe(earlier)) === earlier.seen;
  }

  /** For a variable that plugin code declares or asks for by name. */
  noteExplicitVariable(name: string, by: string): void {
    const input = { kind: 'env', name } as const;
    this.add({ ...input, seen: this.note(input), by: [by], isExplicit: true });
  }

  pathOf(absolute: string): string {
    return relativePath(this.projectRoot, absolute);
  }

  /** What was seen first stays. If the input changes while the build runs, the next build will see that. */
  add(recordedInput: RecordedInput, key = inputKey(recordedInput)): void {
    const first = this.recordedInputs.get(key);
    if (!first) this.recordedInputs.set(key, recordedInput);
    else if (
      recordedInput.by?.some((reader) => !first.by?.includes(reader)) ||
      (recordedInput.isExplicit && !first.isExplicit)
    ) {
      const by = [...new Set([...(first.by ?? []), ...(recordedInput.by ?? [])])];
      this.recordedInputs.set(key, { ...recordedInput, ...first, by });
    }
  }

  /** Call it before reading the input. */
  note(input: Input, by?: string): string {
    const seen = this.recordedInputs.get(inputKey(input))?.seen ?? this.probe(input);
    this.add({ ...input, seen, by: by === undefined ? undefined : [by] });
    return seen;
  }

  /** As `probe`. A source stays in memory for `readPlain`, since a build that cannot be skipped is about to read it. */
  probeAhead(input: Input): string {
    if (input.kind !== 'file' || !input.path.endsWith('.locus')) return this.probe(input);
    const read = this.readFromDisk(input.path);
    if (read) this.readAhead.set(input.path, read);
    return read?.hash ?? this.probe(input);
  }

  /** For when something in this build may have written a source. */
  forgetReadAhead(): void {
    this.readAhead.clear();
  }

  /** A regular file within its limit of size. Undefined for anything else, which needs a closer look. */
  readPlain(path: string): ReadFile | undefined {
    const read = this.readAhead.get(path) ?? this.readFromDisk(path);
    if (read) this.add({ kind: 'file', path, seen: read.hash });
    return read;
  }

  file(path: string): ReadFile {
    try {
      const bytes = readFileSync(resolve(this.projectRoot, path));
      const hash = digest(bytes);
      this.add({ kind: 'file', path, seen: hash });
      return { bytes, hash };
    } catch (error) {
      this.add({ kind: 'file', path, seen: failedRead(error) });
      throw error;
    }
  }

  env(name: string): string | undefined {
    this.note({ kind: 'env', name });
    return this.around.env[name];
  }

  sources(root: string): SourceListing {
    const listing = this.disk.sources(root, this.around.outDir);
    this.add({ kind: 'sources', path: this.pathOf(root), seen: describeSources(listing) });
    return listing;
  }

  /** The files in a root of assets, from there. */
  assets(path: string): string[] {
    const files = this.disk.assets(resolve(this.projectRoot, path), this.around.outDir);
    this.add({ kind: 'assets', path, seen: describeAssets(files) });
    return files ?? [];
  }

  library({ name, fileFolder, projectRoot }: ImportSite): string[] {
    return this.folders(
      this.note({ kind: 'library', name, path: this.pathOf(fileFolder), project: this.pathOf(projectRoot) }),
    );
  }

  packageFolder(name: string, from: string): string | undefined {
    return this.folders(this.note({ kind: 'package-folder', name, path: this.pathOf(from) }))[0];
  }

  /** The plugin configurations in a folder. The first is the one that counts. */
  configFiles(folder: string): string[] {
    const names = this.note({ kind: 'config', path: this.pathOf(folder) });
    return names === '' ? [] : names.split('\n').map((name) => join(folder, name));
  }

  probe(input: Input): string {
    const { around } = this;
    const path = resolve(this.projectRoot, 'path' in input ? input.path : '');
    switch (input.kind) {
      case 'compiler':
        return BUILD_ID;
      case 'workspace':
        return this.pathOf(around.workspaceRoot);
      case 'cwd':
        return this.pathOf(around.cwd);
      case 'mode':
        return around.mode ?? '';
      case 'assets':
        return describeAssets(listAssets(path, around.outDir));
      case 'env':
        return probeVariables(input.name, around.env);
      case 'environment':
        return digest(Object.keys(around.env).sort().join('\n'));
      case 'file':
        return path.endsWith('.locus') ? probeSource(path) : probeFile(path);
      case 'entry':
        return probeEntry(path, this.projectRoot);
      case 'listing':
      case 'tree':
        return probeListing(path, input.kind === 'tree');
      case 'glob':
        // With the build's own files among its matches, a wide pattern would never be the same twice.
        return probeGlob(input.path, this.projectRoot, this.ownFolders);
      case 'sources':
        return describeSources(listSources(path, around.outDir));
      case 'config':
        return findConfigFiles(path).join('\n');
      case 'library':
        return this.describeFolders(
          resolveImport(
            { name: input.name, fileFolder: path, projectRoot: resolve(this.projectRoot, input.project) },
            this.index,
          ),
        );
      case 'package':
        return probePackage(input.name, path);
      case 'package-folder':
        return this.describeFolders(resolvePackage(input.name, path, this.index));
    }
  }

  private get ownFolders(): string[] {
    const { outDir } = this.around;
    return [join(this.projectRoot, dirname(CACHE_FOLDER)), ...(isWithin(outDir, this.projectRoot) ? [] : [outDir])];
  }

  private readFromDisk(path: string): ReadFile | undefined {
    const bytes = readPlainFile(isAbsolute(path) ? path : `${this.projectRoot}/${path}`);
    return bytes && { bytes, hash: digest(bytes) };
  }

  private describeFolders(folders: string[]): string {
    return folders.map((folder) => this.pathOf(folder) || '.').join('\n');
  }

  private folders(description: string): string[] {
    return description === '' ? [] : description.split('\n').map((path) => resolve(this.projectRoot, path));
  }
}

function describeSources({ files, unreadable }: SourceListing): string {
  return digest([...files, ...unreadable.map(({ path }) => `${path}/`)].join('\n'));
}

function describeAssets(files: string[] | undefined): string {
  return files ? digest(files.join('\n')) : 'absent';
}
