import type { JsonValue, NamedValue, SettingLocs } from '../../ast/index.ts';
import { indexByName, oneOf, type Reporter } from '../../diagnostics/index.ts';
import { DURATION_FORMS, toBytes, toMilliseconds } from '../quantities.ts';
import { constantValue } from './constants.ts';

interface Setting<Value> {
  expected: string;
  read(value: JsonValue | undefined): Value | undefined;
}

export const TEXT: Setting<string> = {
  expected: 'a word or a string',
  read: (value) => (typeof value === 'string' ? value : undefined),
};
export const NUMBER: Setting<number> = {
  expected: 'a number',
  read: (value) => (typeof value === 'number' ? value : undefined),
};
export const DURATION: Setting<number> = { expected: DURATION_FORMS, read: toMilliseconds };
export const SIZE: Setting<number> = { expected: 'a size such as 200KB or 5MB', read: toBytes };
export const TEXTS: Setting<string[]> = {
  expected: 'a list in square brackets',
  read: (value) => (Array.isArray(value) && value.every((item) => typeof item === 'string') ? value : undefined),
};

/** Maps `name: value` pairs by name, and reports those that are repeated or not allowed. */
export function allowedSettings(
  pairs: NamedValue[],
  allowed: readonly string[],
  owner: string,
  reporter: Reporter,
): Map<string, NamedValue> {
  const settings = indexByName(pairs, 'setting', reporter);
  for (const { name, loc } of settings.values()) {
    if (allowed.includes(name)) continue;
    settings.delete(name);
    reporter.misspelt('unknown-setting', {
      name,
      loc,
      problem: `${owner} has no setting '${name}'.`,
      candidates: allowed,
      fix: `Use ${oneOf(allowed)}.`,
    });
  }
  return settings;
}

/** Reads settings whose values are constants. One with a wrong value has a place in `locs`, but no value. */
export function readSettings<Values extends Record<string, unknown>>(
  pairs: NamedValue[],
  shape: { [Name in keyof Values]: Setting<Values[Name]> },
  owner: string,
  reporter: Reporter,
): Partial<Values> & { locs: SettingLocs } {
  const values: Partial<Values> = {};
  const locs: SettingLocs = {};
  for (const [name, { value: expression }] of allowedSettings(pairs, Object.keys(shape), owner, reporter)) {
    const key: keyof Values = name;
    const value = shape[key].read(constantValue(expression));
    locs[name] = expression.loc;
    if (value === undefined)
      reporter.report('invalid-setting', expression.loc, `'${name}' must be ${shape[key].expected}.`);
    else values[key] = value;
  }
  return { ...values, locs };
}
