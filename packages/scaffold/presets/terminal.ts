import { createInterface, type Interface } from 'node:readline';
import { ScaffoldError } from '../names.ts';

export class Terminal {
  /** Opened by the first question, and kept, so that a line typed ahead is not lost. */
  private input?: { reader: Interface; lines: AsyncIterator<string> };
  private isClosed = false;

  async ask(question: string): Promise<string> {
    if (!this.input) {
      const reader = createInterface({ input: process.stdin, output: process.stdout });
      reader.once('close', () => (this.isClosed = true));
      this.input = { reader, lines: reader[Symbol.asyncIterator]() };
    }
    if (!this.isClosed) {
      this.input.reader.setPrompt(question);
      this.input.reader.prompt();
    }
    const line = await this.input.lines.next();
    if (line.done) throw new ScaffoldError('\nCancelled. Nothing was written.');
    return line.value.trim();
  }

  say(text: string): void {
    process.stdout.write(`${text}\n`);
  }

  /** Another question opens it again. */
  close(): void {
    this.input?.reader.close();
    this.input = undefined;
    this.isClosed = false;
  }
}
