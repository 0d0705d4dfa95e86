import { lstatSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt, isRecord } from '../../compiler/base/index.ts';
import { BUILD_ID } from '../../compiler/cache/index.ts';
import { stampOf } from '../../compiler/output/index.ts';

type Entry = [stamp: string, value: unknown];

/** A file can change twice within one tick of the disk's clock, which on some is two seconds. */
const SETTLED_AFTER_MS = 2000;

/**
 * Keeps what the graph has made of each file, between commands. Without the daemon, each of them makes the graph again.
 * An entry holds for as long as its file has the same stamp. All that depends on more than one file is worked out anew.
 */
export class FileCache {
  private readonly path: string;
  private readonly stored: Partial<Record<string, Entry>>;
  private readonly used: Record<string, Entry> = {};
  private readonly settledBefore = Date.now() - SETTLED_AFTER_MS;
  private hasNews = false;

  /** `name` tells apart the entries of nx.json, which Nx runs side by side. */
  constructor(workspaceRoot: string, name: string) {
    // `nx reset` empties this folder.
    const folder = process.env['NX_WORKSPACE_DATA_DIRECTORY'] ?? '.nx/workspace-data';
    this.path = resolve(workspaceRoot, folder, `locus-${name}.json`);
    const data = attempt((): unknown => JSON.parse(readFileSync(this.path, 'utf8')));
    const entries = isRecord(data) && data['compiler'] === BUILD_ID ? data['entries'] : undefined;
    this.stored = isRecord(entries) ? (entries as Record<string, Entry>) : {};
  }

  /** `derive` must read that file alone, and give plain data. One path has one such function. */
  of<Value>(path: string, derive: () => Value): Value {
    const { found, keep } = this.lookUp<Value>(path);
    return found ? found.value : keep(derive());
  }

  /** The same in two steps, for a caller that may not be able to keep its value. */
  lookUp<Value>(path: string): { found?: { value: Value }; keep: (value: Value) => Value } {
    const stamp = this.stampOf(path);
    if (stamp === undefined) return { keep: (value) => value };
    const keep = (value: Value): Value => {
      this.used[path] = [stamp, value];
      this.hasNews = true;
      return value;
    };
    const entry = this.used[path] ?? this.stored[path];
    if (entry?.[0] !== stamp) return { keep };
    this.used[path] = entry;
    return { found: { value: entry[1] as Value }, keep };
  }

  /** Undefined for what is absent, or too new to go by its stamp. */
  stampOf(path: string, ofLinkItself = false): string | undefined {
    const stats = attempt(() => (ofLinkItself ? lstatSync : statSync)(path, { throwIfNoEntry: false }));
    return stats && stats.ctimeMs <= this.settledBefore ? stampOf(stats) : undefined;
  }

  /** Leaves out the entries that were not asked for. A cache that cannot be written only costs time. */
  save(): void {
    if (!this.hasNews) return;
    attempt(() => {
      const temporary = `${this.path}.${process.pid}`;
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(temporary, JSON.stringify({ compiler: BUILD_ID, entries: this.used }));
      renameSync(temporary, this.path);
    });
  }
}
