import type { Entry } from './format.ts';

/** What went into a dump, or came out of one. */
export class Tally {
  /** Without those of Locus's own tables. */
  rows = 0;
  runs = 0;
  files = 0;
  readonly warnings: string[] = [];

  add(entry: Entry): void {
    if (entry.kind === 'file' && entry.offset === 0) this.files++;
    if (entry.kind !== 'rows') return;
    if (entry.table === '"locus.runs"') this.runs += entry.rows.length;
    else if (!/^("locus|locus_engine)\./.test(entry.table)) this.rows += entry.rows.length;
  }

  async *count(entries: AsyncIterable<Entry>): AsyncGenerator<Entry> {
    for await (const entry of entries) {
      this.add(entry);
      yield entry;
    }
  }
}
