import type { StreamName } from '../../base/index.ts';
import { OwnFiles } from './own-files.ts';

/** What plugin code has done beside its results, which a replay of those results has to know. */
export interface Recorded {
  /** Since the last `take`. */
  printed: { stream: StreamName; text: string }[];
  /** The first thing that plugin code did which a replay would not repeat, such as `starts a process`. */
  sideEffect: string | undefined;
}

/** All runners of one driver write to the same recording. */
export class Recording {
  readonly files = new OwnFiles();
  /** For each reader, the first thing that it did whose outcome no input describes, such as `starts a process`. */
  readonly blindSpots = new Map<string, string>();
  /** The folders of the installed packages that the configuration names as plugins. */
  readonly pluginPackages = new Set<string>();
  private readonly printed: Recorded['printed'] = [];
  private sideEffect: string | undefined;

  addPrinted(stream: StreamName, text: string): void {
    this.printed.push({ stream, text });
  }

  addSideEffect(phrase: string): void {
    this.sideEffect ??= phrase;
  }

  addBlindSpot(reader: string, phrase: string): void {
    this.addSideEffect(phrase);
    if (!this.blindSpots.has(reader)) this.blindSpots.set(reader, phrase);
  }

  take(): Recorded {
    return { printed: this.printed.splice(0), sideEffect: this.sideEffect };
  }
}
