import { deserialize, serialize } from 'node:v8';
import { attempt, digest, statOf } from '../base/index.ts';
import { BUILD_ID, type CacheStore } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import type { CompiledModule } from './compile.ts';

const FILE = 'plugin-code';

/** A file that is read for a configuration, by its absolute path. */
export interface Lookup {
  kind: 'file';
  path: string;
}

/** Notes what a look-up gave. */
type RecordLookup = (lookup: Lookup, answer: string) => void;

interface ConfigurationEntry {
  /** In the order that they were made, so each follows from the answers before it. */
  lookups: [lookup: Lookup, answer: string][];
  /** Serialized, so that each project gets a copy of its own to change. */
  value: Buffer;
}

interface ModuleEntry {
  /** Of the source, the compiler and the version of Node. */
  key: string;
  module: CompiledModule;
}

/** What the builds of one process share. It has one entry for each configuration, and one for each file of code by its path. */
export type PluginCode = Map<string, ConfigurationEntry | ModuleEntry>;

interface LoadCacheContext {
  reporter: Reporter;
  store: CacheStore | undefined;
  shared: PluginCode | undefined;
  /** Makes a look-up again, and adds what it reads to the build's inputs. */
  repeat: (lookup: Lookup) => string;
}

function keyOf(identity: unknown): string {
  return digest(JSON.stringify([BUILD_ID, process.version, identity]));
}

/** Keeps what cosmiconfig and esbuild have made, so that a build with the same plugins loads neither. */
export class LoadCache {
  private readonly around: LoadCacheContext;
  private stored: PluginCode;
  private readonly used: PluginCode = new Map();
  private isSaved = false;

  constructor(around: LoadCacheContext) {
    const body = around.store?.read(FILE);
    this.around = around;
    // An older Node refuses what a newer one has written.
    this.stored = (body && attempt(() => deserialize(body) as PluginCode)) ?? (new Map() as PluginCode);
  }

  /**
   * `identity` has all that the value follows from, besides its look-ups. An entry holds while each of those gives the
   * same answer, and repeating them gives the build the inputs that it would have had. Work that reports is not kept.
   */
  async get<Value>(identity: unknown[], make: (record: RecordLookup) => Promise<Value>): Promise<Value> {
    const { reporter } = this.around;
    const key = keyOf(identity);
    for (const entry of this.candidates(key))
      if ('lookups' in entry && this.holds(entry)) return deserialize(this.keep(key, entry).value) as Value;
    const lookups: ConfigurationEntry['lookups'] = [];
    const { reportCount } = reporter;
    const value = await make((lookup, answer) => lookups.push([lookup, answer]));
    if (reporter.reportCount === reportCount) this.keep(key, { lookups, value: serialize(value) });
    return value;
  }

  module(path: string, source: string): CompiledModule | undefined {
    const key = keyOf(source);
    for (const entry of this.candidates(path))
      if ('module' in entry && entry.key === key) return this.keep(path, entry).module;
    return undefined;
  }

  addModule(path: string, source: string, module: CompiledModule): void {
    this.keep(path, { key: keyOf(source), module });
  }

  /** Keeps the entries of this build. A module also stays while its file is there, because a hook may yet import it. */
  save(): void {
    const { used, stored } = this;
    const unused = [...stored].filter(([path, entry]) => !used.has(path) && 'module' in entry && statOf(path));
    const kept: PluginCode = new Map([...unused, ...used]);
    const isAsStored = kept.size === stored.size && [...kept].every(([key, entry]) => stored.get(key) === entry);
    if (!isAsStored) this.around.store?.write(FILE, [serialize(kept)]);
    this.stored = kept;
    this.isSaved = true;
  }

  /** For modules that hooks ask for, often several in a row. Before the first `save` it does nothing, as that one is still to come. */
  saveSoon(): void {
    if (!this.isSaved) return;
    this.isSaved = false;
    setImmediate(() => this.save());
  }

  private candidates(key: string): (ConfigurationEntry | ModuleEntry)[] {
    return [this.used, this.stored, this.around.shared].flatMap((entries) => entries?.get(key) ?? []);
  }

  /** It stops at the first difference. Going on could read a file that the configuration no longer takes in. */
  private holds({ lookups }: ConfigurationEntry): boolean {
    return lookups.every(([lookup, answer]) => this.around.repeat(lookup) === answer);
  }

  private keep<Entry extends ConfigurationEntry | ModuleEntry>(key: string, entry: Entry): Entry {
    this.used.set(key, entry);
    this.around.shared?.set(key, entry);
    return entry;
  }
}
