import { join } from 'node:path';
import { MANIFEST_FILE, digest } from '../base/index.ts';
import { hashOf, type OutputContent } from './content.ts';
import { isWritable } from './failure.ts';
import { MAX_PATCHES, patchManifest, printManifest } from './manifest.ts';
import type { OutputSet } from './output-set.ts';
import { planChanges, planWrite, type Plan } from './plan.ts';
import { hasContent, linkStat, stampOf, type OutputRecord } from './stamps.ts';
import { OutputTransaction, type Overwrite } from './transaction.ts';
import { carryOut, withOutputLock, type Written } from './write.ts';
import type { OutputWriter } from './writer.ts';

type Contents = ReadonlyMap<string, OutputContent>;

interface LastWrite {
  manifest: Buffer;
  manifestStamp: string | undefined;
}

/** For a watcher. It writes only what differs from its last build, for as long as nothing else has written the manifest. */
export class RepeatedWriter implements OutputWriter {
  private readonly outDir: string;
  private readonly manifestFile: string;
  private readonly byPath = new Map<string, OutputRecord>();
  private written: LastWrite | undefined;

  constructor(outDir: string) {
    this.outDir = outDir;
    this.manifestFile = join(outDir, MANIFEST_FILE);
  }

  /** Of all that was last written. */
  get records(): OutputRecord[] {
    const manifest: OutputRecord[] = this.written ? [[MANIFEST_FILE, digest(this.written.manifest), '']] : [];
    return [...this.byPath.values(), ...manifest];
  }

  /** Those that should still be as they were written. Another build's output is left alone until the next edit. */
  get files(): Iterable<OutputRecord> {
    return this.intact ? this.byPath.values() : [];
  }

  get isDeleted(): boolean {
    return this.written !== undefined && this.stampOfManifest() === undefined;
  }

  private get intact(): LastWrite | undefined {
    return this.written?.manifestStamp === this.stampOfManifest() ? this.written : undefined;
  }

  /** The next write looks at every file. */
  invalidate(): void {
    this.written = undefined;
  }

  /** The result has no records, since listing them all would cost each edit. `records` gives them. */
  write(outputs: OutputSet, previous: OutputRecord[]): Promise<Written> {
    return withOutputLock(this.outDir, async () => {
      const { outDir, byPath, intact: last } = this;
      const contents = outputs.files;
      // Until it has ended well, nothing is known.
      this.written = undefined;
      const plan = last
        ? this.planSinceLast(outputs)
        : planWrite(outDir, contents, byPath.size > 0 ? [...byPath.values()] : previous);
      if (plan.obstacles.length > 0) return { plan, records: [] };
      const { manifest, edits } = this.nextManifest(last, plan, contents);
      const records = await OutputTransaction.run(outDir, (transaction) => {
        // No path changes by these edits, so the manifest is sound at any moment.
        if (edits?.length) transaction.patch(MANIFEST_FILE, edits);
        return carryOut(transaction, plan, edits ? undefined : manifest);
      });
      if (!last) byPath.clear();
      for (const record of records) byPath.set(record[0], record);
      if (byPath.size > contents.size) for (const path of byPath.keys()) if (!contents.has(path)) byPath.delete(path);
      this.written = { manifest, manifestStamp: this.stampOfManifest() };
      outputs.changed = new Set();
      return { plan, records: [] };
    });
  }

  private planSinceLast({ files, changed: known }: OutputSet): Plan {
    const { byPath } = this;
    const changed = new Map<string, OutputContent>();
    for (const path of known ?? files.keys()) {
      const content = files.get(path);
      if (content !== undefined && byPath.get(path)?.[1] !== hashOf(content)) changed.set(path, content);
    }
    const gone = known ? [] : [...byPath.keys()].filter((path) => !files.has(path));
    return planChanges(this.outDir, changed, gone, {
      ours: byPath,
      records: byPath,
      lostManifest: false,
      trustsRecords: true,
    });
  }

  /** `edits` turn the manifest's file into the new one. Without them, the file has to be replaced. */
  private nextManifest(
    last: LastWrite | undefined,
    plan: Plan,
    contents: Contents,
  ): { manifest: Buffer; edits: Overwrite[] | undefined } {
    const { byPath, manifestFile } = this;
    const changes = [...plan.hashes].filter(([path, hash]) => byPath.get(path)?.[1] !== hash);
    if (
      last &&
      byPath.size === contents.size &&
      changes.length <= MAX_PATCHES &&
      changes.every(([path]) => byPath.has(path)) &&
      isWritable(manifestFile)
    )
      return { manifest: last.manifest, edits: patchManifest(last.manifest, changes) };
    const hashOfFile = (path: string): string => plan.hashes.get(path) ?? byPath.get(path)?.[1] ?? '';
    const manifest =
      plan.patchedManifest ??
      Buffer.from(printManifest(new Map(Array.from(contents.keys(), (path) => [path, hashOfFile(path)]))));
    return { manifest, edits: !last && hasContent(manifestFile, digest(manifest)) ? [] : undefined };
  }

  private stampOfManifest(): string | undefined {
    const stats = linkStat(this.manifestFile);
    return stats && stampOf(stats);
  }
}
