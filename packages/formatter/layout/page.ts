import type { Line } from './doc.ts';

const INDENT = '  ';

/** The text so far. Spaces and line breaks wait for the next text, so none is doubled or left at the end of a line. */
export class Page {
  length = 0;
  private readonly pieces: string[] = [];
  private width = 0;
  private level = 0;
  private waitingLines = 0;
  private waitingSpace = false;

  /** The width that the current line has taken. */
  get column(): number {
    return this.waitingLines > 0 ? this.level * INDENT.length : this.width;
  }

  get spacing(): 'line' | 'space' | 'none' {
    if (this.waitingLines > 0 || this.pieces.length === 0) return 'line';
    return this.waitingSpace ? 'space' : 'none';
  }

  write(text: string): void {
    if (text === ' ') this.waitingSpace = true;
    if (text === ' ' || text === '') return;
    if (this.waitingLines > 0) this.append('\n'.repeat(this.waitingLines) + INDENT.repeat(this.level));
    else if (this.spacing === 'space') this.append(' ');
    this.append(text);
    this.waitingLines = 0;
    this.waitingSpace = false;
  }

  breakLine({ blank, align }: Line, level: number): void {
    if (this.pieces.length === 0) return;
    if (!align) this.level = level;
    else if (align === 'continued' && this.waitingLines === 0) this.level = level + 1;
    this.waitingLines = Math.max(this.waitingLines, blank ? 2 : 1);
  }

  toString(): string {
    return this.pieces.join('');
  }

  private append(text: string): void {
    const lastBreak = text.lastIndexOf('\n');
    this.width = lastBreak < 0 ? this.width + text.length : text.length - lastBreak - 1;
    this.length += text.length;
    this.pieces.push(text);
  }
}
