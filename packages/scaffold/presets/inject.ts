import { isRecord } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../names.ts';
import { suggestion } from './errors.ts';
import type { Models } from './models.ts';

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  return value instanceof File ? value.name : (JSON.stringify(value) ?? '');
}

/** Replaces `{{NAME}}` for each of the names, in their order. */
export function inject(text: string, names: string[] | undefined, models: Models): string {
  return (names ?? []).reduce(
    (result, name) =>
      result.replaceAll(`{{${name}}}`, () => {
        if (Object.hasOwn(models, name)) return textOf(models[name]);
        const fix = suggestion(name, Object.keys(models)) ?? "Add it to 'fields' or 'additionalModels'.";
        throw new ScaffoldError(`'${name}' is injected, but has no value. ${fix}`);
      }),
    text,
  );
}

/** Into each key and string, so that a quote in a value cannot break the JSON. */
export function injectData(data: unknown, names: string[] | undefined, models: Models): unknown {
  if (typeof data === 'string') return inject(data, names, models);
  if (Array.isArray(data)) return data.map((item) => injectData(item, names, models));
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [inject(key, names, models), injectData(value, names, models)]),
  );
}
