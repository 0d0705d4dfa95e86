import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { MANIFEST_FILE, attempt, digest, statOf } from '../base/index.ts';
import { BatchWriter, type Batch, type WrittenBatch } from './batch.ts';
import { printed, type GeneratedText, type OutputContent } from './content.ts';
import { printManifest } from './manifest.ts';
import { LOCK_FILE, STAGING_PREFIX } from './paths.ts';
import { planChanges } from './plan.ts';
import { settle, type OutputRecord } from './stamps.ts';
import { OutputTransaction } from './transaction.ts';
import { carryOut, removeStale, withOutputLock, writeManifest, type Written } from './write.ts';

/** With fewer, the compiler has written them before a thread has started. */
const MIN_SOURCES = 100;
const FILES_PER_BATCH = 100;

interface StagedFile {
  path: string;
  content: GeneratedText;
}

function isEmpty(outDir: string): boolean {
  const names = statOf(outDir) ? attempt(() => readdirSync(outDir)) : [];
  return names?.every((name) => name === LOCK_FILE || name.startsWith(STAGING_PREFIX)) === true;
}

/**
 * Fills an empty output folder from a second thread, while the generators still run. The files wait in a hidden folder
 * until the build has gone well. If anything fails here, the build writes as it would have without this.
 */
export class Staging {
  private readonly outDir: string;
  private readonly isNew: boolean;
  private readonly folder: string;
  private readonly worker: Worker;
  private readonly batches: Batch[] = [];
  private readonly records = new Map<number, OutputRecord[]>();
  /** The files of each batch. */
  private readonly files: StagedFile[][] = [];
  private waiting: StagedFile[] = [];
  private hasFailed = false;
  private onNews: (() => void) | undefined;

  static start(outDir: string, sourceCount: number): Staging | undefined {
    return sourceCount >= MIN_SOURCES && isEmpty(outDir) ? new Staging(outDir) : undefined;
  }

  private constructor(outDir: string) {
    this.outDir = outDir;
    this.isNew = !statOf(outDir);
    this.folder = join(outDir, STAGING_PREFIX + randomUUID());
    this.worker = new Worker(new URL('write-worker.cjs', import.meta.url), { workerData: this.folder, execArgv: [] });
    this.worker.on('message', (written: WrittenBatch) => {
      this.records.set(...written);
      this.onNews?.();
    });
    this.worker.on('error', () => {
      this.hasFailed = true;
      this.onNews?.();
    });
  }

  add(files: readonly StagedFile[]): void {
    if (this.waiting.push(...files) >= FILES_PER_BATCH) this.flush();
  }

  /** Hands over what is waiting for a full batch. */
  flush(): void {
    const batch: Batch = {
      index: this.batches.length,
      paths: this.waiting.map(({ path }) => path),
      texts: this.waiting.map(({ content }) => content.data),
      taken: new Int32Array(new SharedArrayBuffer(4)),
    };
    this.files.push(this.waiting);
    this.waiting = [];
    this.batches.push(batch);
    this.worker.postMessage(batch);
  }

  /** Makes the output folder hold the outputs. Undefined if it has done nothing. */
  async commit(outputs: ReadonlyMap<string, OutputContent>): Promise<Written | undefined> {
    if (!(await this.finishBatches())) return undefined;
    const { outDir, folder } = this;
    const staged = new Map<string, OutputRecord>();
    const unwanted: string[] = [];
    for (const [index, files] of this.files.entries()) {
      this.records.get(index)?.forEach((record, at) => {
        const { content } = files[at] as StagedFile;
        content.hash = record[1];
        // A plugin or an asset may have taken its place.
        if (outputs.get(record[0]) === content) staged.set(record[0], record);
        else unwanted.push(record[0]);
      });
    }
    const rest = new Map<string, OutputContent>();
    outputs.forEach((content, path) => staged.has(path) || rest.set(path, content));
    return withOutputLock(outDir, async () => {
      // Another build may have been quicker.
      if (!isEmpty(outDir)) return undefined;
      await OutputTransaction.run(folder, async (transaction) => removeStale(transaction, unwanted));
      const plan = planChanges(outDir, rest, [], { ours: rest, records: new Map(), lostManifest: false });
      staged.forEach(([, hash], path) => plan.hashes.set(path, hash));
      const manifest = printManifest(plan.hashes);
      const others = await OutputTransaction.run(outDir, (transaction) => {
        writeManifest(transaction, manifest);
        for (const name of attempt(() => readdirSync(folder)) ?? []) transaction.moveIn(join(folder, name), name);
        return carryOut(transaction, plan, undefined);
      });
      const records = settle([...staged.values()]).concat(others);
      records.push([MANIFEST_FILE, digest(manifest), '']);
      const changed = Array.from(outputs, ([path, content]) => ({ path, content: printed(content), replaces: false }));
      return { plan: { ...plan, changed }, records };
    });
  }

  async close(): Promise<void> {
    const ended = this.worker.terminate();
    if (this.hasFailed || this.records.size < this.batches.length) await ended;
    attempt(() => rmSync(this.folder, { recursive: true, force: true }));
    if (this.isNew) attempt(() => rmdirSync(this.outDir));
  }

  /** This thread takes batches from the end, until it meets the other. */
  private async finishBatches(): Promise<boolean> {
    const writer = new BatchWriter(this.folder);
    try {
      for (const batch of this.batches.toReversed()) {
        const records = writer.write(batch);
        if (records) this.records.set(batch.index, records);
      }
    } catch {
      this.hasFailed = true;
    }
    while (!this.hasFailed && this.records.size < this.batches.length)
      await new Promise<void>((resolve) => (this.onNews = resolve));
    if (this.hasFailed) await this.close();
    return !this.hasFailed;
  }
}
