/** Converts offsets to lines and columns. */
export class LineIndex {
  private readonly source: string;
  private readonly starts = [0];
  /** Lookups mostly move forward by a little, so the last answer is tried first. */
  private recent = 0;

  constructor(source: string) {
    this.source = source;
    for (let at = source.indexOf('\n'); at >= 0; at = source.indexOf('\n', at + 1)) this.starts.push(at + 1);
  }

  lineAt(offset: number): number {
    if (offset < this.start(this.recent) || offset >= this.start(this.recent + 1)) {
      let [low, high] = [0, this.starts.length - 1];
      while (low < high) {
        const middle = (low + high + 1) >> 1;
        if (this.start(middle) <= offset) low = middle;
        else high = middle - 1;
      }
      this.recent = low;
    }
    return this.recent + 1;
  }

  loc(file: string, start: number, end: number): { file: string; line: number; column: number; length: number } {
    const line = this.lineAt(start);
    return { file, line, column: start - this.start(line - 1) + 1, length: end - start };
  }

  lineText(line: number): string {
    return this.source.slice(this.start(line - 1), this.start(line) - 1);
  }

  private start(index: number): number {
    return this.starts[index] ?? Infinity;
  }
}
