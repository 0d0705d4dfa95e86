import { findAttribute, type Upload } from '../../ast/index.ts';
import type { Memo } from '../../engine/index.ts';
import { isRequired, storesNull, type Table } from '../../model/index.ts';
import { joinPieces, printInChunks, type Piece } from '../long-lists.ts';
import type { TablePart } from '../parts.ts';
import { apiPath, inputColumns } from './api.ts';
import { printColumnSchema } from './json-schema.ts';

type Entry = [name: string, value: unknown];

export interface OpenApiEntity {
  name: string;
  /** A line for each. */
  schemas: string[];
  path: string;
  /** The schema of its key, as JSON. */
  key: string;
}

const reference = (section: string, name: string): object => ({ $ref: `#/components/${section}/${name}` });
const json = (schema: object): object => ({ 'application/json': { schema } });
const query = (name: string, description: string, schema: object): Entry => [
  name,
  { name, in: 'query', description, schema },
];

const FAILED = reference('responses', 'Error');
const PARAMETERS = [
  query('where', 'A filter, as JSON', { type: 'string' }),
  query('orderBy', 'A field name, or JSON such as {"name":"desc"}', { type: 'string' }),
  query('include', 'Relation names with commas between them, or JSON', { type: 'string' }),
  query('skip', 'How many records to pass over', { type: 'integer', minimum: 0 }),
  query('take', 'How many records to give. Past 1000, a Link header leads to the rest', {
    type: 'integer',
    minimum: 0,
  }),
  query('after', 'Where the last page ended, as its Link header gave it', { type: 'string' }),
];
const LIST_PARAMETERS = PARAMETERS.map(([name]) => reference('parameters', name));
const ISSUE = {
  type: 'object',
  properties: { path: { type: 'string' }, message: { type: 'string' }, code: { type: 'string' } },
};
const NESTED_WRITE = JSON.stringify({ description: 'An object with create, connect, disconnect or set' });
const TEXT = { type: 'string' };
const STORED_FILE = {
  type: 'object',
  properties: { field: TEXT, name: TEXT, mime: TEXT, size: { type: 'integer' }, hash: TEXT, url: TEXT },
};
const ERROR = {
  description:
    '400: bad input. 401 or 403: not allowed. 404: no such record. 409: a unique value or a foreign key clashes. 413: too large. 429: try again.',
  content: json({
    type: 'object',
    properties: { version: { const: 1 }, code: { type: 'string' }, errors: { type: 'array', items: ISSUE } },
  }),
};

/** A component's name must be ASCII. The dots keep it apart from every entity's name. */
function schemaName(entity: string): string {
  return entity.replace(/\W/gu, (char) => `-${char.codePointAt(0)?.toString(16)}-`);
}

function objectSchema(properties: string[], rest = ''): string {
  return `{"type":"object","properties":{${properties.join()}}${rest}}`;
}

/** Printed as text, since a large app has thousands of them. A name is a word, so it needs no escapes. */
function entitySchemas(table: Table): string[] {
  const name = schemaName(table.name);
  const input = inputColumns(table);
  const row: string[] = [];
  const always: string[] = [];
  for (const column of table.columns.values()) {
    row.push(`"${column.name}":${printColumnSchema(column, storesNull(column), false)}`);
    if (!findAttribute(column, 'policy')) always.push(column.name);
  }
  const changes = input.map((column) => `"${column.name}":${printColumnSchema(column, column.nullable, true)}`);
  for (const [link, { target, many }] of table.links) {
    const item = `{"$ref":"#/components/schemas/${schemaName(target.name)}"}`;
    row.push(many ? `"${link}":{"type":"array","items":${item}}` : `"${link}":{"anyOf":[${item},{"type":"null"}]}`);
    changes.push(`"${link}":${NESTED_WRITE}`);
  }
  const required = JSON.stringify(input.filter(isRequired).map((column) => column.name));
  return [
    `"${name}": ${objectSchema(row, `,"required":${JSON.stringify(always)}`)}`,
    `"${name}.Changes": ${objectSchema(changes)}`,
    `"${name}.Input": {"$ref":"#/components/schemas/${name}.Changes","required":${required}}`,
  ];
}

/** The paths of every entity differ only in the parts in angle brackets, so they are turned into JSON once. */
function entityPathTemplates(): string[][] {
  const row = reference('schemas', '<schema>');
  const operation = (verb: string, status: number, result: object | undefined, body?: string): object => ({
    operationId: `${verb}<name>`,
    tags: ['<name>'],
    requestBody: body && { required: true, content: json(reference('schemas', `<schema>${body}`)) },
    responses: { [status]: { description: 'Done', content: result && json(result) }, '4XX': FAILED },
  });
  const collection = {
    get: { ...operation('list', 200, { type: 'array', items: row }), parameters: LIST_PARAMETERS },
    post: operation('create', 201, row, '.Input'),
  };
  const record = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: '<key>' }],
    get: { ...operation('get', 200, row), parameters: [reference('parameters', 'include')] },
    put: operation('replace', 200, row, '.Input'),
    patch: operation('update', 200, row, '.Changes'),
    delete: operation('delete', 204, undefined),
  };
  return [line(['<path>', collection]), line(['<path>/{id}', record])].map((text) =>
    text.replace('"<key>"', '<key>').split(/<(\w+)>/),
  );
}

export function describeEntity(table: Table): OpenApiEntity {
  return {
    name: table.name,
    schemas: entitySchemas(table),
    path: encodeURI(apiPath(table)),
    key: printColumnSchema(table.key, false, false),
  };
}

function entityPaths({ name: given, path, key }: OpenApiEntity, templates: string[][]): string[] {
  // A copy, because a name that V8 has just interned makes the whole document a string of two bytes a character.
  const name = JSON.stringify(given).slice(1, -1);
  const parts: Record<string, string> = { name, schema: schemaName(name), path, key };
  return templates.map((pieces) => pieces.map((piece, index) => (index % 2 ? parts[piece] : piece)).join(''));
}

export function uploadPaths({ name, fields }: Upload): string[] {
  const file = { type: 'string', format: 'binary' };
  const properties = Object.fromEntries(
    fields.map(({ name: field, maxCount = 1 }) => [
      field,
      maxCount > 1 ? { type: 'array', items: file, maxItems: maxCount } : file,
    ]),
  );
  const schema = {
    type: 'object',
    properties,
    required: fields.filter(({ required }) => required).map((field) => field.name),
  };
  const stored = json({ type: 'object', properties: { files: { type: 'array', items: STORED_FILE } } });
  const post = {
    operationId: `upload${name}`,
    requestBody: { required: true, content: { 'multipart/form-data': { schema } } },
    responses: { 201: { description: 'Stored', content: stored }, '4XX': FAILED },
  };
  const get = {
    operationId: `download${name}`,
    parameters: [{ name: 'file', in: 'path', required: true, schema: TEXT }],
    responses: { 200: { description: 'The file' }, '4XX': FAILED },
  };
  const path = encodeURI(`/api/uploads/${name}`);
  return [line([path, { post }]), line([`${path}/{file}`, { get }])];
}

export function webhookPath(name: string): string {
  const signature = {
    name: 'X-Locus-Signature',
    in: 'header',
    required: true,
    description: 'sha256= and the HMAC of the body in hex',
    schema: { type: 'string' },
  };
  const responses = {
    202: { description: 'Started', content: json({ type: 'object', properties: { id: TEXT } }) },
    '4XX': FAILED,
  };
  return line([
    encodeURI(`/api/webhooks/${name}`),
    { post: { operationId: `start${name}`, parameters: [signature], requestBody: { content: json({}) }, responses } },
  ]);
}

/** One line an entry: small, and a change to one entity changes only its lines. */
function line([key, value]: Entry): string {
  return `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
}

/** Each line of a section, after a comma unless it is the first. */
function entries(lines: readonly string[], margin: string, isFirst: boolean): string {
  return lines.map((text, index) => `${isFirst && index === 0 ? '' : ','}\n${margin}  ${text}`).join('');
}

function section(name: string, pieces: Piece[], margin: string): Piece[] {
  return [`${margin}"${name}": {`, ...pieces, pieces.some((piece) => piece !== '') ? `\n${margin}}` : '}'];
}

export function printOpenApi(
  tables: readonly TablePart[],
  otherPaths: readonly string[],
  title: string,
  memo: Memo,
): string | Uint8Array {
  const templates = entityPathTemplates();
  const [outer, inner] = ['  ', '    '];
  const paths = printInChunks(memo, 'paths', tables, ({ openApi }, isFirst) =>
    entries(entityPaths(openApi, templates), outer, isFirst),
  );
  const schemas = printInChunks(memo, 'schemas', tables, ({ openApi }, isFirst) =>
    entries(openApi.schemas, inner, isFirst),
  );
  return joinPieces([
    `{\n  "openapi": "3.1.0",\n  "info": ${JSON.stringify({ title, version: '1' })},\n`,
    ...section('paths', [...paths, entries(otherPaths, outer, tables.length === 0)], outer),
    ',\n  "components": {\n',
    ...section('schemas', schemas, inner),
    ',\n',
    ...section('parameters', [entries(PARAMETERS.map(line), inner, true)], inner),
    ',\n',
    ...section('responses', [entries([line(['Error', ERROR])], inner, true)], inner),
    '\n  }\n}\n',
  ]);
}
