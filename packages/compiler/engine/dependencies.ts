import type { Answer, KeyedInput, Tracker } from './tracker.ts';

/** One key of one input, and the answer that its readers got. */
export interface Dependency {
  readonly input: string;
  readonly key: string;
  readonly answer: Answer;
  /** How many kept units have read it. */
  readers: number;
  /** The number of the last run that read it, so that a run lists it once. */
  lastRun: number;
  isStale: boolean;
}

/** All that the units of one stage have read. A key that many have read is here once, and is asked for once. */
export class Dependencies {
  private readonly byInput = new Map<string, Map<string, Dependency>>();
  private readonly verifiedVersions = new Map<string, object | undefined>();
  private hasOverruled = false;

  on(input: KeyedInput, key: string): Dependency {
    return this.byInput.get(input.name)?.get(key) ?? this.add(input.name, key, input.answer(key));
  }

  /** For a stored dependency. Where one for the same key is there with another answer, that is the older, and is stale. */
  restore(input: string, key: string, answer: Answer): Dependency {
    const older = this.byInput.get(input)?.get(key);
    if (older && older.answer === answer) return older;
    if (older) older.isStale = this.hasOverruled = true;
    return this.add(input, key, answer);
  }

  /** Whether `restore` has found a stale dependency since this was last asked. */
  takeOverruled(): boolean {
    const { hasOverruled } = this;
    this.hasOverruled = false;
    return hasOverruled;
  }

  private add(input: string, key: string, answer: Answer): Dependency {
    const dependency = { input, key, answer, readers: 0, lastRun: 0, isStale: false };
    let byKey = this.byInput.get(input);
    if (!byKey) this.byInput.set(input, (byKey = new Map<string, Dependency>()));
    byKey.set(key, dependency);
    return dependency;
  }

  release(dependency: Dependency): void {
    if (--dependency.readers === 0 && !dependency.isStale) this.byInput.get(dependency.input)?.delete(dependency.key);
  }

  /** Marks each dependency whose input now gives another answer, and says whether there was one. */
  markStale(tracker: Tracker): boolean {
    let found = false;
    for (const [name, byKey] of this.byInput) {
      const input = tracker.input(name);
      if (input?.version && input.version === this.verifiedVersions.get(name)) continue;
      this.verifiedVersions.set(name, input?.version);
      byKey.forEach((dependency, key) => {
        if (input && input.answer(key) === dependency.answer) return;
        dependency.isStale = found = true;
        byKey.delete(key);
      });
    }
    return found;
  }
}
