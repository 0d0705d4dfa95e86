// Describes an entity in the form of the runtime's `EntityShape`, from which the types of its calls follow.
import { propertyKey, quote } from '../escape.ts';
import { braces } from '../layout.ts';
import type { Entity, Field, Relation, ValueType } from './contract.ts';

/** Each required parent doubles the cases that the type of a new record has. Past this many, only the server insists. */
const MAX_CHECKED_PARENTS = 8;
/** These are strings in JSON, but the database does not compare them as text. */
const NOT_TEXT = new Set(['uuid', 'date-time', 'int64', 'decimal']);
const ALSO_SENT = new Map([
  ['date-time', ['Date']],
  ['int64', ['number', 'bigint']],
  ['decimal', ['number']],
]);

/** With a suffix, since an entity may be called `class` or `Date`. No other name in the declarations ends in it. */
export function shapeName(entity: string): string {
  return `${entity}Entity`;
}

export function member(name: string, type: string, isRequired = true): string {
  return `${propertyKey(name)}${isRequired ? '' : '?'}: ${type};`;
}

/** The alternatives for one value, or for one item of a list. */
function alternatives({ stored, input }: Field, isSent: boolean): string[] {
  if (input?.options) return input.options.map(quote);
  if (stored.types.length === 0) return [isSent ? 'runtime.JsonInput' : 'runtime.Json'];
  const types = stored.types.map((type) => (/^(string|boolean)$/.test(type) ? type : 'number'));
  return types.concat((isSent && ALSO_SENT.get(stored.format ?? '')) || []);
}

function printType(field: Field, { list, nullable }: Pick<ValueType, 'list' | 'nullable'>, isSent: boolean): string {
  const types = alternatives(field, isSent);
  const item = types.join(' | ');
  if (list) return `${isSent ? 'readonly ' : ''}${types.length > 1 ? `(${item})` : item}[]`;
  return nullable && item !== 'runtime.Json' ? `${item} | null` : item;
}

function printFilter(field: Field): string {
  const { types, format, list, nullable } = field.stored;
  const value = alternatives(field, true).join(' | ');
  if (list) return `runtime.ListFilter<${value}>`;
  if (types.length === 0) return 'runtime.JsonFilter';
  const isText = types.includes('string') && !NOT_TEXT.has(format ?? '');
  return `runtime.${isText ? 'TextFilter' : 'ValueFilter'}<${value}${nullable ? ', null' : ''}>`;
}

function printRelation(relation: Relation, { fields }: Entity, isRequired: boolean): string {
  const { name, target, many, foreignKey, mappedBy } = relation;
  const nullable = !many && (fields.find((field) => field.name === foreignKey)?.stored.nullable ?? true);
  const fieldName = (given: string | undefined): string => (given === undefined ? 'never' : quote(given));
  const parts = [
    `target: ${shapeName(target)}`,
    `many: ${many}`,
    `nullable: ${nullable}`,
    `foreignKey: ${fieldName(foreignKey)}`,
    `mappedBy: ${fieldName(mappedBy)}`,
    `required: ${isRequired}`,
  ];
  return member(name, `{ ${parts.join('; ')} }`);
}

export function printShape(entity: Entity): string {
  const { fields, relations } = entity;
  const parents = relations.filter(({ isRequired }) => isRequired).slice(0, MAX_CHECKED_PARENTS);
  const shown = fields.map((field) => member(field.name, printType(field, field.stored, false), field.isAlwaysShown));
  const input = fields.flatMap((field) =>
    field.input ? member(field.name, printType(field, field.input, true), field.isRequired) : [],
  );
  const unique = fields
    .filter(({ isUnique }) => isUnique)
    .map((field) => member(field.name, printType(field, { ...field.stored, nullable: false }, true)));
  const members = [
    member('fields', braces(shown)),
    member('input', braces(input)),
    member('filters', braces(fields.map((field) => member(field.name, printFilter(field))))),
    member('relations', braces(relations.map((one) => printRelation(one, entity, parents.includes(one))))),
    member('key', quote(entity.key)),
    member('unique', braces(unique)),
  ];
  return `export interface ${shapeName(entity.name)} ${braces(members)}`;
}
