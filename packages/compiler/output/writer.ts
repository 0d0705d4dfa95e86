import type { GeneratedText } from './content.ts';
import type { OutputSet } from './output-set.ts';
import { planWrite } from './plan.ts';
import { Staging } from './staging.ts';
import { StampCheck } from './stamp-check.ts';
import type { OutputRecord } from './stamps.ts';
import { writeOutputs, type Written } from './write.ts';

/** Where a build's outputs go. */
export interface OutputWriter {
  /** Called before the checks of a build that will probably write. */
  prepare?(sourceCount: number): void;
  /** Gets files as soon as they are generated, and then none, when the last has been. */
  writeAhead?(files?: readonly { path: string; content: GeneratedText }[]): void;
  /** Forgets what it knows of the folder, because something else may have written there. */
  invalidate?(): void;
  /** `previous` is what the last build in this folder wrote. */
  write(outputs: OutputSet, previous: OutputRecord[]): Promise<Written>;
  /** Called at the end of each build. */
  finish?(): Promise<void>;
}

/** Only works out what writing would change. */
export function dryWriter(outDir: string): OutputWriter {
  return { write: ({ files }, previous) => Promise.resolve({ plan: planWrite(outDir, files, previous), records: [] }) };
}

/** For one build. Every output is looked at, since anything may have happened to the folder. */
export function singleWriter(outDir: string, lastOutputs: OutputRecord[]): OutputWriter {
  const stamps = new StampCheck(outDir, lastOutputs);
  let staging: Staging | undefined;
  return {
    prepare: (sourceCount) => void (staging = Staging.start(outDir, sourceCount)),
    writeAhead: (files) => (files ? staging?.add(files) : staging?.flush()),
    invalidate: () => stamps.close(),
    write: async ({ files }, previous) =>
      (await staging?.commit(files)) ?? writeOutputs(outDir, files, previous, stamps.hasStamp),
    async finish() {
      stamps.close();
      await staging?.close();
    },
  };
}
