import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { lookup } from 'mime-types';
import { describeCause } from '../../compiler/base/index.ts';
import { oneOf } from '../../compiler/diagnostics/index.ts';
import { CallError, suggestion } from './errors.ts';
import type { FieldOptions } from './manifest.ts';

// From what the user typed to a field's value.

export interface Field extends Omit<FieldOptions, 'options'> {
  label: string;
  variable: string;
  /** Undefined where any text will do. */
  choices?: { text: string; value: string }[];
}

const RULES = {
  required: [/\S/, 'must not be blank'],
  alphanumeric: [/^[\w.]*$/, "may hold only ASCII letters, digits, '_' and '.'"],
  lowercase: [/^\P{Lu}*$/u, 'must be in lower case'],
  numeric: [/^-?\d+(\.\d+)?$/, 'must be a number'],
} as const;

function refusal({ variable }: Field, problem: string): CallError {
  return new CallError(`${variable} ${problem}`);
}

export function asFile(path: string, content: Buffer<ArrayBuffer>): File {
  return new File([content], basename(path), { type: lookup(path) || '' });
}

function fileValue(field: Field, path: string): File {
  let file: File;
  try {
    file = asFile(path, readFileSync(path));
  } catch (error) {
    throw refusal(field, `must be a file, but '${path}' cannot be read: ${describeCause(error)}.`);
  }
  const accepts = (kind: string): boolean =>
    kind.startsWith('.')
      ? file.name.toLowerCase().endsWith(kind)
      : kind === '*/*' || kind === file.type || kind === file.type.replace(/\/.*/, '/*');
  const kinds = field.accept?.toLowerCase().match(/[^\s,]+/g);
  if (kinds && !kinds.some(accepts)) throw refusal(field, `must be a file of type ${oneOf(kinds)}, not '${path}'.`);
  return file;
}

function numberValue(field: Field, text: string): number {
  const { min, max, step, optional } = field;
  const value = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(value)) throw refusal(field, `must be a number, not '${text}'.`);
  if (min !== undefined && value < min) throw refusal(field, `must be at least ${min}, not ${text}.`);
  if (max !== undefined && value > max) throw refusal(field, `must be at most ${max}, not ${text}.`);
  const steps = step === undefined ? 0 : (value - (min ?? 0)) / step;
  // 0.3 is not quite three steps of 0.1.
  if (Math.abs(steps - Math.round(steps)) > 1e-9)
    throw refusal(field, `goes in steps of ${step} from ${min ?? 0}, so it cannot be ${text}.`);
  if (value === 0 && !optional) throw refusal(field, 'must not be 0, because the field is not optional.');
  return value;
}

function switchValue(field: Field, text: string): boolean {
  if (/^(true|yes|y|on|1)$/i.test(text)) return true;
  if (/^(false|no|n|off|0)$/i.test(text)) return false;
  throw refusal(field, `must be true or false, not '${text}'.`);
}

function selectValue(field: Field, text: string): string {
  const { choices } = field;
  if (!choices) return text;
  const choice = choices.find(({ value }) => value === text) ?? choices.find((one) => one.text === text);
  if (choice) return choice.value;
  const values = choices.map(({ value }) => value);
  throw refusal(field, `must be ${oneOf(values)}, not '${text}'. ${suggestion(text, values) ?? ''}`.trim());
}

const READERS = {
  textInput: (_field: Field, text: string): string => text,
  numberInput: numberValue,
  switch: switchValue,
  fileInput: fileValue,
  selectInput: selectValue,
};

export function isNeeded({ type, optional, validate }: Field): boolean {
  return type !== 'switch' && (!optional || validate?.includes('required') === true);
}

export function takesSeveral({ type, multiple }: Field): boolean {
  return type === 'fileInput' && multiple === true;
}

/** Of several texts the last counts, unless the field takes several files. */
export function valueOf(field: Field, texts: string[]): unknown {
  const { type = 'textInput', validate = [] } = field;
  const given = (takesSeveral(field) ? texts : texts.slice(-1)).filter((text) => text !== '');
  if (given.length === 0) {
    if (isNeeded(field)) throw refusal(field, 'must not be empty.');
    return type === 'textInput' ? '' : type === 'switch' ? false : null;
  }
  const values = given.map((text) => {
    const value = READERS[type](field, text);
    const checked = value instanceof File ? value.name : String(value);
    const broken = validate.find((rule) => !RULES[rule][0].test(checked));
    if (broken) throw refusal(field, `${RULES[broken][1]}, so it cannot be '${text}'.`);
    return value;
  });
  return takesSeveral(field) ? values : values[0];
}
