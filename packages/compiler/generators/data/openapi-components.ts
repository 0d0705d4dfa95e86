// The parts of openapi.json that are the same in every app.

export type Entry = [name: string, value: unknown];

export const reference = (section: string, name: string): object => ({ $ref: `#/components/${section}/${name}` });
export const json = (schema: object): object => ({ 'application/json': { schema } });

/** Every property is required, unless `required` lists fewer. */
export function object(properties: Record<string, object>, required = Object.keys(properties)): object {
  return { type: 'object', properties, required };
}

export const TEXT = { type: 'string' };
const COUNT = { type: 'integer', minimum: 0 };

function query(name: string, description: string, schema: object): Entry {
  return [name, { name, in: 'query', description, schema }];
}

export const QUERY_PARAMETERS = [
  query('where', 'A filter, as JSON', TEXT),
  query('orderBy', 'A field name, or JSON such as {"name":"desc"}', TEXT),
  query('include', 'The relations to add to each record of the answer: names with commas between them, or JSON', TEXT),
  query('skip', 'How many records to pass over', COUNT),
  query('take', 'How many records to give. Past 1000, a Link header leads to the rest', COUNT),
  query('after', 'Where the last page ended, as its Link header gave it', TEXT),
];

/** The schema of the key that an entity gets unless it declares one. */
export const DEFAULT_KEY = { type: 'integer', format: 'int32' };

export function keyParameter(schema: object): object {
  return { name: 'id', in: 'path', required: true, schema };
}

export const STORED_FILES = object({
  files: {
    type: 'array',
    items: object({ field: TEXT, name: TEXT, mime: TEXT, size: { type: 'integer' }, hash: TEXT, url: TEXT }),
  },
});

export const ERROR = {
  description:
    '400: bad input. 401 or 403: not allowed. 404: no such record. 409: a unique value or a foreign key clashes. 413: too large. 429: try again.',
  content: json(
    object({
      version: { const: 1 },
      code: TEXT,
      errors: { type: 'array', items: object({ path: TEXT, message: TEXT, code: TEXT }) },
    }),
  ),
};

export const TO_ONE = 'Write.One';
export const TO_MANY = 'Write.Many';

/** All relations share these. Schemas for each target would add a third to the document. */
export function nestedWriteSchemas(used: { toOne: boolean; toMany: boolean }): Entry[] {
  const fields = { type: 'object', additionalProperties: true };
  const selector = {
    description: 'A key, or an object with the key or a unique field',
    anyOf: [{ type: ['string', 'number', 'boolean'] }, fields],
  };
  const listOf = (items: object): object => ({ type: 'array', items });
  const selectors = { anyOf: [selector, listOf(selector)] };
  const toOne = {
    description: 'Changes a relation to one record. The record itself stands for connect, and null for disconnect',
    type: ['object', 'null'],
    properties: { create: fields, connect: selector, set: selector, disconnect: { type: 'boolean' } },
  };
  const operations = { create: { anyOf: [fields, listOf(fields)] }, connect: selectors };
  const toMany = {
    description:
      'Changes a relation to several records. A new record takes only create and connect, or a list to connect',
    anyOf: [{ type: 'object', properties: { ...operations, disconnect: selectors, set: selectors } }, listOf(selector)],
  };
  const schemas: Entry[] = [];
  if (used.toOne) schemas.push([TO_ONE, toOne]);
  if (used.toMany) schemas.push([TO_MANY, toMany]);
  return schemas;
}
