import type { Random } from './random.ts';

export interface Fault {
  problem: string;
  input: string;
}

export interface Outcome {
  /** How many inputs ended each way. It shows whether a run gets past the first refusal. */
  endings: Map<string, number>;
  faults: Fault[];
}

export type Fuzzer = (random: Random, runs: number) => Promise<Outcome> | Outcome;

/** One input may take this long, which only a hang does. */
export const HANG_SECONDS = 60;

export function emptyOutcome(): Outcome {
  return { endings: new Map(), faults: [] };
}

export function countEnding({ endings }: Outcome, ending: string): void {
  endings.set(ending, (endings.get(ending) ?? 0) + 1);
}
