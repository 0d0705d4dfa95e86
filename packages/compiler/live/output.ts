import { join } from 'node:path';
import { digest } from '../files.ts';
import type { Outputs } from '../generators/layout.ts';
import { isCopy, type Content } from '../output/content.ts';
import { isWritable } from '../output/failure.ts';
import { patchManifest, printManifest } from '../output/manifest.ts';
import { planChanges, planWrite, type Plan } from '../output/plan.ts';
import { hasContent, linkStat, stampOf, type OutputRecord } from '../output/stamps.ts';
import { OutputTransaction, type Overwrite } from '../output/transaction.ts';
import { carryOut, withOutputLock } from '../output/write.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import { replacements } from './lists.ts';

/** Each patch searches the manifest, so past this it is quicker to print it again. */
const MAX_PATCHES = 40;

type Contents = ReadonlyMap<string, Content>;

/** What the outputs were made of, if no plugin had a hand in them. */
interface Parts {
  generated: Outputs;
  assets: Contents;
}

export interface Patch {
  parts: Parts;
  /** Set if only the contents of generated files have changed. `contents` are the last outputs, until they are written. */
  inPlace: { changed: Contents; contents: Map<string, Content> } | undefined;
}

interface Written {
  contents: Map<string, Content>;
  parts: Parts | undefined;
  manifest: Buffer;
  manifestStamp: string | undefined;
}

function isSame(before: Content | undefined, now: Content): boolean {
  return before === now || (before !== undefined && isCopy(before) && isCopy(now) && before.hash === now.hash);
}

/** Undefined if a file has come or gone, or if an asset has changed. */
function changedContents(before: Parts, { generated, assets }: Parts): Map<string, Content> | undefined {
  const blocks = replacements(before.generated, generated);
  if (!blocks || before.assets.size !== assets.size) return undefined;
  for (const [path, content] of assets) if (!isSame(before.assets.get(path), content)) return undefined;
  const changed = new Map<string, Content>();
  for (const [oldBlock, block] of blocks) {
    const files = replacements(oldBlock, block);
    if (!files || files.some(([[oldPath], [path]]) => oldPath !== path)) return undefined;
    for (const [[, old], [path, content]] of files)
      if (old !== content && !assets.has(path)) changed.set(path, content);
  }
  return changed;
}

/** Writes only what differs from the last build, for as long as nothing else has written the manifest. */
export class LiveOutput {
  private readonly outDir: string;
  private readonly manifestFile: string;
  private readonly byPath = new Map<string, OutputRecord>();
  private written: Written | undefined;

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

  private get intact(): Written | undefined {
    return this.written?.manifestStamp === this.stampOfManifest() ? this.written : undefined;
  }

  /** The next write looks at every file. */
  doubt(): void {
    this.written = undefined;
  }

  /** Spares the work of putting all outputs together again, where it can. */
  patchFor(generated: Outputs, assets: Contents = new Map()): Patch {
    const { written } = this;
    const parts = { generated, assets };
    const changed = written?.parts && changedContents(written.parts, parts);
    return { parts, inPlace: changed && { changed, contents: written.contents } };
  }

  write(outputs: Contents, previous: OutputRecord[], patch: Patch | undefined): Promise<Plan> {
    const [parts, changed] = [patch?.parts, patch?.inPlace?.changed];
    return withOutputLock(this.outDir, async () => {
      const { outDir, byPath, intact: last } = this;
      const contents = patch?.inPlace?.contents ?? new Map(outputs);
      // Until it has ended well, nothing is known.
      this.written = undefined;
      for (const [path, content] of changed ?? []) contents.set(path, content);
      const plan = last
        ? this.planSince(last, contents, changed)
        : planWrite(outDir, contents, byPath.size > 0 ? [...byPath.values()] : previous);
      if (plan.obstacles.length > 0) return plan;
      const { manifest, edits } = this.nextManifest(last, plan, contents);
      const records = await OutputTransaction.run(outDir, (transaction) => {
        // No path changes by these edits, so the manifest is sound at any moment.
        if (edits?.length) transaction.patch(MANIFEST_FILE, edits);
        return carryOut(transaction, plan, edits ? undefined : manifest);
      });
      if (!last) byPath.clear();
      for (const record of records) byPath.set(record[0], record);
      if (byPath.size > contents.size) for (const path of byPath.keys()) if (!contents.has(path)) byPath.delete(path);
      this.written = { contents, parts, manifest, manifestStamp: this.stampOfManifest() };
      return plan;
    });
  }

  private planSince(last: Written, contents: Contents, known: Contents | undefined): Plan {
    const changed = new Map<string, Content>();
    (known ?? contents).forEach((content, path) => {
      // Text is encoded once, for the hash and for the file.
      if (known || !isSame(last.contents.get(path), content))
        changed.set(path, typeof content === 'string' ? Buffer.from(content) : content);
    });
    const gone = known ? [] : [...last.contents.keys()].filter((path) => !contents.has(path));
    const earlier = { ours: this.byPath, records: this.byPath, lostManifest: false, trustsRecords: true };
    return planChanges(this.outDir, changed, gone, earlier);
  }

  /** `edits` turn the manifest's file into the new one. Without them, the file has to be replaced. */
  private nextManifest(
    last: Written | undefined,
    plan: Plan,
    contents: Contents,
  ): { manifest: Buffer; edits: Overwrite[] | undefined } {
    const { byPath, manifestFile } = this;
    const changes = [...plan.hashes].filter(([path, hash]) => byPath.get(path)?.[1] !== hash);
    if (
      last?.contents.size === contents.size &&
      changes.length <= MAX_PATCHES &&
      changes.every(([path]) => byPath.has(path)) &&
      isWritable(manifestFile)
    )
      return { manifest: last.manifest, edits: patchManifest(last.manifest, changes) };
    const hashes = new Map<string, string>();
    for (const path of contents.keys()) hashes.set(path, plan.hashes.get(path) ?? byPath.get(path)?.[1] ?? '');
    const manifest = Buffer.from(printManifest(hashes));
    return { manifest, edits: !last && hasContent(manifestFile, digest(manifest)) ? [] : undefined };
  }

  private stampOfManifest(): string | undefined {
    const stats = linkStat(this.manifestFile);
    return stats && stampOf(stats);
  }
}
