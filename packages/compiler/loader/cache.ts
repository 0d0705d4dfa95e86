import { deserialize, serialize } from 'node:v8';
import { attempt, digest } from '../base/index.ts';
import { BUILD_ID, type CacheStore } from '../cache/index.ts';
import type { Reporter } from '../diagnostics/index.ts';

const FILE = 'plugin-code';

/** One look at the world while a configuration is read or plugin code is bundled. Paths are absolute. */
export type Lookup = { kind: 'file'; path: string } | { kind: 'import'; specifier: string; from: string; how: string };

/** Notes what a look-up gave. */
export type RecordLookup = (lookup: Lookup, answer: string) => void;

interface Entry {
  /** In the order that they were made, so each follows from the answers before it. */
  lookups: [lookup: Lookup, answer: string][];
  /** Serialized, so that each project gets a copy of its own to change. */
  value: Buffer;
}

/** What the builds of one process share. It has one entry for each configuration and each list of plugins. */
export type PluginCode = Map<string, Entry>;

interface LoadCacheContext {
  reporter: Reporter;
  store: CacheStore | undefined;
  shared: PluginCode | undefined;
  /** Makes a look-up again, and adds what it reads to the build's inputs. */
  repeat: (lookup: Lookup) => string;
}

/**
 * Keeps what cosmiconfig and esbuild have made, so that a build with the same plugins loads neither. An entry holds
 * while each of its look-ups gives the same answer. Repeating them also gives the build the inputs that it would have had.
 */
export class LoadCache {
  private readonly around: LoadCacheContext;
  private readonly stored: PluginCode;
  private readonly used: PluginCode = new Map();

  constructor(around: LoadCacheContext) {
    const body = around.store?.read(FILE);
    this.around = around;
    // An older Node refuses what a newer one has written.
    this.stored = (body && attempt(() => deserialize(body) as PluginCode)) ?? new Map<string, Entry>();
  }

  /** `identity` has all that the value follows from, besides its look-ups. Work that reports something is not kept. */
  async get<Value>(identity: unknown[], make: (record: RecordLookup) => Promise<Value>): Promise<Value> {
    const { reporter, shared } = this.around;
    const key = digest(JSON.stringify([BUILD_ID, process.version, identity]));
    const known = [this.stored.get(key), shared?.get(key)].find((entry) => entry && this.holds(entry));
    if (known) return deserialize(this.keep(key, known).value) as Value;
    const lookups: Entry['lookups'] = [];
    const { reportCount } = reporter;
    const value = await make((lookup, answer) => lookups.push([lookup, answer]));
    if (reporter.reportCount === reportCount) this.keep(key, { lookups, value: serialize(value) });
    return value;
  }

  /** Keeps the entries of this build, and no others. */
  save(): void {
    const { used, stored } = this;
    const isAsStored = used.size === stored.size && [...used].every(([key, entry]) => stored.get(key) === entry);
    if (!isAsStored) this.around.store?.write(FILE, [serialize(used)]);
  }

  /** It stops at the first difference. Going on could read a file that the plugins no longer import. */
  private holds({ lookups }: Entry): boolean {
    return lookups.every(([lookup, answer]) => this.around.repeat(lookup) === answer);
  }

  private keep(key: string, entry: Entry): Entry {
    this.used.set(key, entry);
    this.around.shared?.set(key, entry);
    return entry;
  }
}
