import { findAttribute } from '../../ast/index.ts';
import {
  isRequired,
  jsonKind,
  storesNull,
  type Column,
  type Link,
  type Scalar,
  type Table,
} from '../../model/index.ts';
import { inputColumns } from './api.ts';
import { TO_MANY, TO_ONE } from './openapi-components.ts';

type JsonSchema = Record<string, unknown>;

const FORMATS: Partial<Record<Scalar, string>> = {
  Integer: 'int32',
  BigInt: 'int64',
  Decimal: 'decimal',
  DateTime: 'date-time',
  UUID: 'uuid',
  Email: 'email',
  URL: 'uri',
};

/** Input may give a Decimal or a BigInt as a number, and has rules to meet. Stored rows may be older than the rules. */
function columnSchema(column: Column, nullable: boolean, isInput: boolean): JsonSchema {
  const { type } = column;
  const kind = jsonKind(type);
  const types = [
    type === 'Integer' ? 'integer' : kind,
    ...(isInput && (type === 'Decimal' || type === 'BigInt') ? ['number'] : []),
    ...(nullable ? ['null'] : []),
  ];
  const anyValue = isInput && !nullable ? { not: { type: 'null' } } : {};
  const item: JsonSchema =
    kind === 'any'
      ? anyValue
      : { type: types.length > 1 ? types : types[0], format: findAttribute(column, 'email') ? 'email' : FORMATS[type] };
  if (isInput && column.attributes.length > 0) {
    const options = findAttribute(column, 'enum')?.values;
    const length = findAttribute(column, 'length');
    Object.assign(item, {
      enum: options && nullable ? [...options, null] : options,
      minimum: findAttribute(column, 'min')?.value,
      maximum: findAttribute(column, 'max')?.value,
      minLength: length?.min,
      maxLength: length?.max,
      pattern: findAttribute(column, 'pattern')?.value,
    });
  }
  return column.list ? { type: 'array', items: item } : item;
}

/** There are only so many kinds of column without rules. */
const PLAIN_SCHEMAS = new Map<string, string>();

export function printColumnSchema(column: Column, nullable: boolean, isInput: boolean): string {
  if (column.attributes.length > 0) return JSON.stringify(columnSchema(column, nullable, isInput));
  const kind = `${column.type}${Number(column.list) * 4 + Number(nullable) * 2 + Number(isInput)}`;
  let text = PLAIN_SCHEMAS.get(kind);
  if (text === undefined) PLAIN_SCHEMAS.set(kind, (text = JSON.stringify(columnSchema(column, nullable, isInput))));
  return text;
}

/** Names of components and operations must be ASCII. A schema that is no entity's record has a dot, to keep it apart. */
export function schemaName(entity: string): string {
  return entity.replace(/\W/gu, (char) => `-${char.codePointAt(0)?.toString(16)}-`);
}

// An entity's schemas are printed as text, since a large app has thousands. A name is a word, so it needs no escapes.

function printReference(name: string): string {
  return `{"$ref":"#/components/schemas/${name}"}`;
}

/** Adds a keyword to the text of a schema. */
function withKeyword(schema: string, keyword: string): string {
  return schema === '{}' ? `{${keyword}}` : `${schema.slice(0, -1)},${keyword}}`;
}

/** The column of the relation's own entity that holds the related record's key. */
function ownForeignKey({ association, relation }: Link): Column | undefined {
  return association.kind === 'foreign_key' && association.holder.relation === relation
    ? association.column
    : undefined;
}

function printRelation(link: Link): string {
  const { target, many, association } = link;
  const item = printReference(schemaName(target.name));
  const schema = many ? `{"type":"array","items":${item}}` : `{"anyOf":[${item},{"type":"null"}]}`;
  if (association.kind !== 'foreign_key') return schema;
  return withKeyword(schema, `"${ownForeignKey(link) ? 'x-foreignKey' : 'x-mappedBy'}":"${association.column.name}"`);
}

/** The `x-` keywords say what a typed client has to know, and JSON Schema has no word for. */
function printRecord({ columns, links, key }: Table): string {
  const properties: string[] = [];
  const always: string[] = [];
  for (const column of columns.values()) {
    const schema = printColumnSchema(column, storesNull(column), false);
    const isUnique = column.unique && column !== key;
    properties.push(`"${column.name}":${isUnique ? withKeyword(schema, '"x-unique":true') : schema}`);
    if (!findAttribute(column, 'policy')) always.push(column.name);
  }
  for (const [name, link] of links) properties.push(`"${name}":${printRelation(link)}`);
  const keyName = key.name === 'id' ? '' : `,"x-key":"${key.name}"`;
  return `{"type":"object","properties":{${properties.join()}},"required":${JSON.stringify(always)}${keyName}}`;
}

function printChanges(input: Column[], links: Table['links']): string {
  const properties = input.map((column) => `"${column.name}":${printColumnSchema(column, column.nullable, true)}`);
  for (const [name, { many }] of links) properties.push(`"${name}":${printReference(many ? TO_MANY : TO_ONE)}`);
  return `{"type":"object","properties":{${properties.join()}}}`;
}

/** Generators of types ignore `required` beside a `$ref`, and in a branch that does not list the property. */
function printInput(changes: string, input: Column[], links: Table['links']): string {
  const required = new Set(input.filter(isRequired).map((column) => column.name));
  const having = (name: string): string => `{"properties":{"${name}":{}},"required":["${name}"]}`;
  const parts = [printReference(changes)];
  for (const [name, link] of links) {
    const column = ownForeignKey(link)?.name;
    // A new record needs its parent, which either the foreign key or the relation can give.
    if (column !== undefined && required.delete(column)) parts.push(`{"anyOf":[${having(column)},${having(name)}]}`);
  }
  if (parts.length === 1 && required.size === 0) return printReference(changes);
  return `{"allOf":[${parts.join()}]${required.size > 0 ? `,"required":${JSON.stringify([...required])}` : ''}}`;
}

/** The lines for a record as the API gives it, for changes to one, and for a whole new one. */
export function printEntitySchemas(table: Table): string[] {
  const name = schemaName(table.name);
  const input = inputColumns(table);
  return [
    `"${name}":${printRecord(table)}`,
    `"${name}.Changes":${printChanges(input, table.links)}`,
    `"${name}.Input":${printInput(`${name}.Changes`, input, table.links)}`,
  ];
}
