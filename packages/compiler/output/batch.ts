import { mkdirSync } from 'node:fs';
import { digest } from '../base/index.ts';
import { create } from './create.ts';
import type { OutputRecord } from './stamps.ts';

/** New files, for whichever of two threads gets to them first. */
export interface Batch {
  index: number;
  paths: string[];
  texts: (string | Uint8Array)[];
  /** Shared, and 1 once a thread has begun. */
  taken: Int32Array;
}

export type WrittenBatch = [index: number, records: OutputRecord[]];

export class BatchWriter {
  private readonly folder: string;
  private readonly made = new Set<string>();

  constructor(folder: string) {
    this.folder = folder;
  }

  /** Undefined if the other thread has taken it. */
  write({ paths, texts, taken }: Batch): OutputRecord[] | undefined {
    if (Atomics.exchange(taken, 0, 1) === 1) return undefined;
    return paths.map((path, index) => {
      const parent = path.slice(0, path.lastIndexOf('/') + 1);
      if (!this.made.has(parent)) mkdirSync(`${this.folder}/${parent}`, { recursive: true });
      this.made.add(parent);
      const text = texts[index] ?? '';
      return [path, digest(text), create(`${this.folder}/${path}`, text)];
    });
  }
}
