import type { StreamName } from '../../base/index.ts';

/** What plugin code has done beside its results, which a replay of those results has to know. */
export interface Recorded {
  /** Since the last `take`. */
  printed: { stream: StreamName; text: string }[];
  /** The first thing that plugin code did which a replay would not repeat, such as `starts a process`. */
  sideEffect: string | undefined;
}

/** All runners of one driver write to the same recording. */
export class Recording {
  private readonly printed: Recorded['printed'] = [];
  private sideEffect: string | undefined;

  addPrinted(stream: StreamName, text: string): void {
    this.printed.push({ stream, text });
  }

  addSideEffect(phrase: string): void {
    this.sideEffect ??= phrase;
  }

  take(): Recorded {
    return { printed: this.printed.splice(0), sideEffect: this.sideEffect };
  }
}
