import { resolve } from 'node:path';
import { isRecord } from '../../compiler/base/index.ts';
import type { Preset } from './catalog.ts';
import { CallError, placed, suggestion } from './errors.ts';
import type { FieldOptions } from './manifest.ts';
import type { Terminal } from './terminal.ts';
import { isNeeded, takesSeveral, valueOf, type Field } from './values.ts';

export type Models = Record<string, unknown>;

const FOLDER = 'PRESET_PATH';

/** A lookup is answered by the plugin's option `index`. */
function choicesOf(given: FieldOptions['options'], { index }: Preset['options']): Field['choices'] {
  if (!given || Array.isArray(given))
    return given?.map((one) => (typeof one === 'string' ? { text: one, value: one } : one));
  const ofType = isRecord(index) ? index[given.fileType] : undefined;
  const found = isRecord(ofType) ? ofType[given.cacheKey] : undefined;
  return Array.isArray(found) && found.length > 0 ? choicesOf(found.map(String), {}) : undefined;
}

function fieldsOf({ manifest, options }: Preset): Field[] {
  const fields = manifest.fields.map(([label, variable, given = {}]): Field => {
    return { ...given, label, variable, choices: choicesOf(given.options, options) };
  });
  const folder = manifest.additionalModels[FOLDER];
  if (typeof folder === 'string' && !fields.some(({ variable }) => variable === FOLDER))
    fields.push({ label: 'Folder', variable: FOLDER, default: folder, optional: true });
  return fields;
}

function readSettings(settings: string[], fields: Field[]): Map<string, string[]> {
  const variables = fields.map(({ variable }) => variable);
  const texts = new Map<string, string[]>();
  for (const setting of settings) {
    const [, name, text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined || text === undefined)
      throw new CallError(`'--set ${setting}' needs a field and a value: --set NAME=value.`);
    const known = variables.length > 0 ? `Its fields are ${variables.join(', ')}.` : 'Leave out --set.';
    if (!variables.includes(name))
      throw new CallError(`The preset has no field '${name}'. ${suggestion(name, variables) ?? known}`);
    texts.set(name, [...(texts.get(name) ?? []), text]);
  }
  return texts;
}

function defaultText(field: Field): string {
  return String(field.default ?? '');
}

function defaultValue(field: Field, { folder, manifest }: Preset): unknown {
  const text = defaultText(field);
  try {
    return valueOf(field, [field.type === 'fileInput' && text ? resolve(folder, text) : text]);
  } catch (error) {
    const index = manifest.fields.findIndex(([, variable]) => variable === field.variable);
    throw text ? placed(manifest.placeOf(['fields', index, 2, 'default']), error) : error;
  }
}

function questionFor(field: Field): string {
  const { label, type, choices, min, max } = field;
  const hints = [
    type === 'switch' ? 'y/n' : type === 'fileInput' ? "a file's path" : choices?.map(({ text }) => text).join(', '),
    min === undefined ? '' : `from ${min}`,
    max === undefined ? '' : `up to ${max}`,
  ].filter(Boolean);
  const fallback = defaultText(field);
  return `${label}${hints.length > 0 ? ` (${hints.join(' ')})` : ''}${fallback ? ` [${fallback}]` : ''}: `;
}

async function askFor(field: Field, preset: Preset, terminal: Terminal): Promise<unknown> {
  for (;;) {
    const texts = [await terminal.ask(questionFor(field))];
    while (takesSeveral(field) && texts.at(-1)) texts.push(await terminal.ask('Another file, or Enter: '));
    try {
      return texts[0] ? valueOf(field, texts) : defaultValue(field, preset);
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      terminal.say(error.message);
    }
  }
}

/** A field's value comes from `--set`, else from the terminal, else from its default. */
export async function collectModels(preset: Preset, settings: string[], terminal?: Terminal): Promise<Models> {
  const fields = fieldsOf(preset);
  const texts = readSettings(settings, fields);
  const values = new Map<string, unknown>();
  const open: Field[] = [];
  for (const field of fields) {
    const given = texts.get(field.variable);
    if (given) values.set(field.variable, valueOf(field, given));
    else open.push(field);
  }
  const missing = open.filter((field) => isNeeded(field) && !defaultText(field));
  if (!terminal && missing.length > 0)
    throw new CallError(
      `The preset needs ${missing.map(({ label, variable }) => `--set ${variable}=… (${label})`).join(' and ')}.`,
    );
  for (const field of open)
    values.set(field.variable, terminal ? await askFor(field, preset, terminal) : defaultValue(field, preset));
  const models: Models = {
    PROJECT_PREFIX: preset.options['namespace'] ?? 'bridge',
    ...preset.manifest.additionalModels,
    ...Object.fromEntries(values),
  };
  const folder = models[FOLDER];
  return { ...models, [FOLDER]: typeof folder === 'string' ? folder.replace(/[^/]$/, '$&/') : '' };
}
