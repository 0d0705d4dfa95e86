import {
  findAttribute,
  type Attribute,
  type DefaultAttribute,
  type Field,
  type JsonValue,
  type KnownAttribute,
  type Located,
} from '../ast/index.ts';
import { alternatives, nearest, oneOf, type Reporter } from '../diagnostics/index.ts';
import {
  DEFAULT_FUNCTIONS,
  isNumeric,
  isTextual,
  numberText,
  storedName,
  unfitFor,
  type Column,
  type ColumnDefault,
  type DefaultFunction,
  type Scalar,
} from '../model/index.ts';
import { ANNOTATION_USAGE, isKnownAnnotation } from '../syntax/index.ts';
import { regexProblem } from './regex.ts';
import type { Types } from './types.ts';

const FUNCTION_TYPES: Record<DefaultFunction, Scalar[]> = {
  now: ['DateTime'],
  uuid: ['UUID', 'String', 'Text'],
  cuid: ['String', 'Text'],
  nanoid: ['String', 'Text'],
  autoincrement: ['Integer', 'BigInt'],
};

const NEEDS_TEXT: readonly string[] = ['length', 'pattern', 'email', 'enum'] satisfies KnownAttribute['kind'][];

/** Checks a declared field. One whose type is wrong still gives a column, so that its uses raise no more errors. */
export function checkField(field: Field, types: Types, reporter: Reporter): Column {
  const resolved = types.check(field.type, 'field');
  const column: Column = {
    name: field.name,
    stored: storedName(findAttribute(field, 'map')?.to ?? field.name),
    type: resolved?.kind === 'scalar' ? resolved.name : 'Json',
    list: resolved?.list ?? false,
    optional: resolved?.optional ?? field.type.optional,
    nullable: resolved?.nullable ?? field.type.nullable,
    unique: findAttribute(field, 'unique') !== undefined,
    attributes: field.attributes,
    loc: field.loc,
  };
  const known = checkAnnotationNames(field, reporter);
  if (resolved?.kind !== 'scalar') return column;
  for (const attribute of known) {
    const problem = annotationProblem(column, attribute);
    if (problem) reporter.report('invalid-annotation', attribute.loc, problem);
  }
  const written = findAttribute(field, 'default');
  if (written) column.default = checkDefault(column, written, reporter);
  return column;
}

/** Gives the first of each known kind. */
export function checkAnnotationNames(
  { attributes }: Located & { attributes: Attribute[] },
  reporter: Reporter,
): Attribute[] {
  const known = new Map<string, Attribute>();
  for (const attribute of attributes) {
    const { kind, loc } = attribute;
    if (!isKnownAnnotation(kind)) {
      if (reporter.pluginWords.has(kind)) continue;
      const near = nearest(kind, Object.keys(ANNOTATION_USAGE));
      const advice = near ? `Did you mean '@${near}'?` : 'It has an effect only if a plugin reads it.';
      reporter.add({
        rule: 'unknown-annotation',
        loc,
        suggestion: near && `@${near}`,
        message: `Unknown annotation '@${kind}'. ${advice}`,
      });
      continue;
    }
    const first = known.get(kind);
    if (first) reporter.clash('duplicate-member', loc, first.loc, `@${kind} is given twice.`, 'Remove one.');
    else known.set(kind, attribute);
  }
  return [...known.values()];
}

function annotationProblem(column: Column, attribute: Attribute): string | undefined {
  const { kind } = attribute;
  const { name, type } = column;
  if ((kind === 'min' || kind === 'max') && !isNumeric(type)) {
    return `@${kind} needs a number, but '${name}' is ${type}.${isTextual(type) ? ` Write @length(${kind}: …).` : ' Remove it.'}`;
  }
  if (NEEDS_TEXT.includes(kind) && !isTextual(type)) {
    return `@${kind} needs a string, but '${name}' is ${type}.${kind === 'length' && isNumeric(type) ? ' Use @min and @max.' : ' Remove it.'}`;
  }
  if (kind === 'max' && (findAttribute(column, 'min')?.value ?? -Infinity) > Number(attribute.value)) {
    return `@max is below @min, so '${name}' can have no value. Swap them.`;
  }
  if (kind === 'length') {
    const { min = 0, max = min } = findAttribute(column, 'length') ?? {};
    if (!Number.isInteger(min) || !Number.isInteger(max) || min < 0 || max < min)
      return '@length needs whole numbers from 0 up, the smaller first.';
  }
  const pattern = kind === 'pattern' ? regexProblem(findAttribute(column, 'pattern')?.value ?? '', '') : undefined;
  return pattern && `@pattern needs a regular expression: ${pattern}. In a string, write each backslash twice.`;
}

function functionName(value: JsonValue): string | undefined {
  const isCall = typeof value === 'object' && value !== null && !Array.isArray(value) && Array.isArray(value['args']);
  return isCall && typeof value['call'] === 'string' ? value['call'] : undefined;
}

function checkDefault(
  column: Column,
  { value, raw, loc }: DefaultAttribute,
  reporter: Reporter,
): ColumnDefault | undefined {
  const { name, type } = column;
  const refuse = (message: string): undefined => {
    reporter.report('invalid-default', loc, message);
  };
  if (column.list) return refuse(`The list '${name}' cannot have a default: it starts empty. Remove the default.`);
  if (value === null)
    return column.nullable
      ? undefined
      : refuse(`'${name}' cannot default to null. Write its type as '${type} | Null'.`);

  const called = functionName(value);
  if (called !== undefined) {
    const call = DEFAULT_FUNCTIONS.find((known) => known === called);
    if (!call)
      return refuse(
        `A default cannot call '${called}'. Use ${alternatives(DEFAULT_FUNCTIONS.map((known) => `${known}()`))}.`,
      );
    return FUNCTION_TYPES[call].includes(type)
      ? { call }
      : refuse(`${call}() gives ${alternatives(FUNCTION_TYPES[call])}, but '${name}' is ${type}. Change one of them.`);
  }

  const need = unfitFor(type, value, raw) ?? brokenRule(column, value);
  if (need) return refuse(`The default of '${name}' does not fit its ${type}. It must be ${need}.`);
  if (type === 'DateTime' && typeof value === 'string') return { value: new Date(value).toISOString() };
  return { value: type === 'Decimal' || type === 'BigInt' ? numberText(value, raw) : value };
}

/** A short default such as "" is a common way to say "not filled in", so lengths and patterns are not held against it. */
function brokenRule(column: Column, value: JsonValue): string | undefined {
  const allowed = findAttribute(column, 'enum')?.values;
  if (allowed && !allowed.some((option) => option === value)) return oneOf(allowed);
  const [min, max] = [findAttribute(column, 'min')?.value, findAttribute(column, 'max')?.value];
  if (min !== undefined && Number(value) < min) return `at least ${min}`;
  return max !== undefined && Number(value) > max ? `at most ${max}` : undefined;
}
