import { isObject, type Row } from './records.ts';

// Lets a record that was loaded with `include` be edited and handed back whole.

/** A symbol survives `{ ...record }`. Its value is text, which state does not wrap. */
const LOADED = Symbol('loaded');

type Loaded = [relation: string, keyName: string, keys: unknown[]][];

function loadedWith(record: Row): Loaded {
  const text: unknown = Reflect.get(record, LOADED);
  return typeof text === 'string' ? (JSON.parse(text) as Loaded) : [];
}

function keysIn(related: unknown, keyName: string): unknown[] {
  return [related ?? []].flat().map((item) => (isObject(item) ? item[keyName] : item));
}

export function noteIncluded(record: Row, relation: string, keyName: string): void {
  Reflect.set(
    record,
    LOADED,
    JSON.stringify([...loadedWith(record), [relation, keyName, keysIn(record[relation], keyName)]]),
  );
}

/** Each included relation becomes what has changed in it since. A list may have been only a part, so it is never replaced. */
export function withRelationChanges(data: unknown): unknown {
  if (!isObject(data) || loadedWith(data).length === 0) return data;
  const changes = { ...data };
  for (const [relation, keyName, before] of loadedWith(data)) {
    const now = keysIn(data[relation], keyName);
    // It has been given an operation, such as { create }.
    if (now.includes(undefined)) continue;
    const [connect, disconnect] = [
      now.filter((key) => !before.includes(key)),
      before.filter((key) => !now.includes(key)),
    ];
    if (connect.length + disconnect.length === 0 || data[relation] === undefined) changes[relation] = undefined;
    else if (Array.isArray(data[relation])) changes[relation] = { connect, disconnect };
    else if (data[`${relation}Id`] === (before[0] ?? null)) changes[`${relation}Id`] = undefined;
  }
  return changes;
}
