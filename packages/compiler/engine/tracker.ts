/** What an input says of one key. Undefined means that there is nothing under that key, which is an answer too. */
export type Answer = string | undefined;

/** Something that units look into by key, such as the components by name. */
export interface KeyedInput {
  name: string;
  answer: (key: string) => Answer;
  /** While this is the same object, every answer is the same, and none has to be asked for again. */
  version?: object;
}

/** What a unit has done so far, besides computing its value. */
export interface Trace {
  read(input: KeyedInput, key: string): void;
  effects: unknown[] | undefined;
  isKeepable: boolean;
}

/** Tells the unit that is running what it has read and emitted. Outside a unit it records nothing. */
export class Tracker {
  /** Counts effects and calls of `doNotKeep`, so that other memories can tell work that has to be repeated. */
  disturbances = 0;
  /** Takes each effect of a unit that is not run again. */
  replay: (effect: unknown) => void = () => undefined;
  private readonly inputs = new Map<string, KeyedInput>();
  private trace: Trace | undefined;

  get isInUnit(): boolean {
    return this.trace !== undefined;
  }

  /** Makes an input known for this build. Gives the function that makes the running unit depend on one of its keys. */
  provide(name: string, answer: KeyedInput['answer'], version?: object): (key: string) => void {
    const input = { name, answer, version };
    this.inputs.set(name, input);
    return (key) => this.trace?.read(input, key);
  }

  input(name: string): KeyedInput | undefined {
    return this.inputs.get(name);
  }

  /** Keeps plain data with the running unit, to be replayed whenever the unit is reused. */
  emit(effect: unknown): void {
    this.disturbances++;
    if (this.trace) (this.trace.effects ??= []).push(effect);
  }

  /** For a unit that has depended on something which no input describes. The next build runs it again. */
  doNotKeep(): void {
    this.disturbances++;
    if (this.trace) this.trace.isKeepable = false;
  }

  /** Without a trace, the work counts for no unit. */
  within<Value>(trace: Trace | undefined, work: () => Value): Value {
    const outer = this.trace;
    this.trace = trace;
    try {
      return work();
    } finally {
      this.trace = outer;
    }
  }
}
