import { isAscii } from 'node:buffer';
import { deserialize, serialize } from 'node:v8';
import type { Dependency } from './dependencies.ts';

type StoredUnit<Value> = [itemKey: string, key: string, value: Value, reads: number[], effects?: unknown[]];

/** Units, and what they have read. A unit names its dependencies by their positions. */
export interface StoredStage<Value> {
  dependencies: [input: string, key: string, answer: string | null][];
  units: StoredUnit<Value>[];
}

interface UnitToStore<Value> {
  itemKey: string;
  key: string;
  value: Value;
  reads: Dependency[];
  effects: unknown[] | undefined;
}

/** JSON is quicker for many small values, and V8's own format for long texts, which it need not escape. */
export type Encoding = 'json' | 'v8';

export function encodeUnits<Value>(units: Iterable<UnitToStore<Value>>, encoding: Encoding): Buffer {
  const numbers = new Map<Dependency, number>();
  const stage: StoredStage<Value> = { dependencies: [], units: [] };
  const numberOf = (dependency: Dependency): number => {
    let number = numbers.get(dependency);
    if (number === undefined) {
      number = stage.dependencies.length;
      numbers.set(dependency, number);
      stage.dependencies.push([dependency.input, dependency.key, dependency.answer ?? null]);
    }
    return number;
  };
  for (const { itemKey, key, value, reads, effects } of units) {
    const numbered = reads.map(numberOf);
    stage.units.push(effects ? [itemKey, key, value, numbered, effects] : [itemKey, key, value, numbered]);
  }
  return encoding === 'json' ? Buffer.from(JSON.stringify(stage)) : serialize(stage);
}

export function decodeUnits<Value>(bytes: Buffer, encoding: Encoding): StoredStage<Value> {
  if (encoding === 'v8') return deserialize(bytes) as StoredStage<Value>;
  // Most stages are ASCII, which needs no decoding.
  return JSON.parse(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8')) as StoredStage<Value>;
}
