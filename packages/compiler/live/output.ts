import { join } from 'node:path';
import { digest } from '../files.ts';
import { isCopy, type Content } from '../output/content.ts';
import { patchManifest, printManifest } from '../output/manifest.ts';
import { planChanges, planWrite, type Plan } from '../output/plan.ts';
import { hasContent, linkStat, stampOf, type OutputRecord } from '../output/stamps.ts';
import { carryOut, withOutputLock } from '../output/write.ts';
import { MANIFEST_FILE } from '../project/layout.ts';

/** Each patch searches the manifest, so past this it is quicker to print it again. */
const MAX_PATCHES = 40;

interface Written {
  contents: ReadonlyMap<string, Content>;
  manifest: Buffer;
  manifestStamp: string | undefined;
}

function isSame(before: Content | undefined, now: Content): boolean {
  return before === now || (before !== undefined && isCopy(before) && isCopy(now) && before.hash === now.hash);
}

/** Writes only what differs from the last build, for as long as nothing else has written the manifest. */
export class LiveOutput {
  private readonly outDir: string;
  private readonly byPath = new Map<string, OutputRecord>();
  private written: Written | undefined;

  constructor(outDir: string) {
    this.outDir = outDir;
  }

  /** Of all that was last written. */
  get records(): OutputRecord[] {
    const manifest: OutputRecord[] = this.written ? [[MANIFEST_FILE, digest(this.written.manifest), '']] : [];
    return [...this.byPath.values(), ...manifest];
  }

  /** Those that should still be as they were written. Another build's output is left alone until the next edit. */
  get files(): Iterable<OutputRecord> {
    return this.written && !this.isOverwritten ? this.byPath.values() : [];
  }

  get isDeleted(): boolean {
    return this.written !== undefined && this.stampOfManifest() === undefined;
  }

  private get isOverwritten(): boolean {
    return this.written?.manifestStamp !== this.stampOfManifest();
  }

  /** The next write looks at every file. */
  doubt(): void {
    this.written = undefined;
  }

  write(outputs: ReadonlyMap<string, Content>, previous: OutputRecord[]): Promise<Plan> {
    return withOutputLock(this.outDir, async () => {
      const { outDir, byPath } = this;
      const last = this.isOverwritten ? undefined : this.written;
      const plan = last
        ? this.planSince(last, outputs)
        : planWrite(outDir, outputs, byPath.size > 0 ? [...byPath.values()] : previous);
      if (plan.obstacles.length > 0) return plan;
      // If writing fails half-way, nothing is known.
      this.written = undefined;
      const manifest = last ? this.manifestAfter(last, plan, outputs) : Buffer.from(printManifest(plan.hashes));
      const isThere = last ? manifest === last.manifest : hasContent(join(outDir, MANIFEST_FILE), digest(manifest));
      const records = await carryOut(outDir, plan, isThere ? undefined : manifest);
      if (!last) byPath.clear();
      for (const record of records) byPath.set(record[0], record);
      if (byPath.size > outputs.size) for (const path of byPath.keys()) if (!outputs.has(path)) byPath.delete(path);
      this.written = { contents: outputs, manifest, manifestStamp: this.stampOfManifest() };
      return plan;
    });
  }

  private planSince({ contents }: Written, outputs: ReadonlyMap<string, Content>): Plan {
    const changed = new Map<string, Content>();
    let added = 0;
    outputs.forEach((content, path) => {
      const before = contents.get(path);
      if (before === undefined) added++;
      // It is encoded once, for the hash and for the file.
      if (!isSame(before, content)) changed.set(path, typeof content === 'string' ? Buffer.from(content) : content);
    });
    const gone = contents.size + added > outputs.size ? [...contents.keys()].filter((path) => !outputs.has(path)) : [];
    return planChanges(this.outDir, changed, gone, {
      ours: this.byPath,
      records: this.byPath,
      lostManifest: false,
      areAllChanged: true,
    });
  }

  /** The same object if nothing in it changes. */
  private manifestAfter({ contents, manifest }: Written, plan: Plan, outputs: ReadonlyMap<string, Content>): Buffer {
    const { byPath } = this;
    const changes = [...plan.hashes].filter(([path, hash]) => byPath.get(path)?.[1] !== hash);
    if (contents.size === outputs.size && changes.length <= MAX_PATCHES && changes.every(([path]) => byPath.has(path)))
      return changes.length === 0 ? manifest : patchManifest(manifest, changes);
    const hashes = new Map<string, string>();
    for (const path of outputs.keys()) hashes.set(path, plan.hashes.get(path) ?? byPath.get(path)?.[1] ?? '');
    return Buffer.from(printManifest(hashes));
  }

  private stampOfManifest(): string | undefined {
    const stats = linkStat(join(this.outDir, MANIFEST_FILE));
    return stats && stampOf(stats);
  }
}
