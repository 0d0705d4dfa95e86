import { readValue } from '../database/queries/conditions.ts';
import { invalid } from '../errors.ts';
import { isObject, type Row } from '../language/records.ts';
import type { WorkflowDefinition } from './definition.ts';

/** What a trigger binds, and its members for the inputs that have their names. */
export function inputFrom({ input }: WorkflowDefinition, name: 'record' | 'payload', value: unknown): Row {
  const members = Object.entries(isObject(value) ? value : {}).filter(([key]) =>
    input.some((known) => known.name === key),
  );
  return { ...Object.fromEntries(members), [name]: value };
}

/** Gives the input with each value in the form of its type. */
export function checkInput({ input: declared }: WorkflowDefinition, given: Row): Row {
  const input = new Map(Object.entries(given));
  for (const { name, required, type, list } of declared) {
    const value = input.get(name) ?? undefined;
    if (value === undefined && required) throw invalid(name, 'Required', 'required');
    input.set(name, value !== undefined && type ? readValue({ type, list }, value, name) : value);
  }
  return Object.fromEntries(input);
}
