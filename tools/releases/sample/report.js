// Notes what a hook was given, as one line of `calls.jsonl`.
import { appendFileSync } from 'node:fs';

/** The type of each named member. Members that no manual names are the compiler's own, so they are not listed. */
export function typesOf(object, names) {
  const typeAt = (name) => typeof name.split('.').reduce((value, key) => value?.[key], object);
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, typeAt(name)]),
  );
}

export function report(hook, facts = true) {
  appendFileSync(process.env.CALLS_FILE ?? 'calls.jsonl', `${JSON.stringify([hook, facts])}\n`);
}
