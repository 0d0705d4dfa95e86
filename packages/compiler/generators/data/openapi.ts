import type { Upload } from '../../ast/index.ts';
import type { Memo } from '../../engine/index.ts';
import type { Table } from '../../model/index.ts';
import { joinPieces, printInChunks, type Piece } from '../long-lists.ts';
import type { TablePart } from '../parts.ts';
import { apiPath } from './api.ts';
import { printColumnSchema, printEntitySchemas, schemaName } from './json-schema.ts';
import {
  DEFAULT_KEY,
  ERROR,
  QUERY_PARAMETERS,
  STORED_FILES,
  TEXT,
  json,
  keyParameter,
  nestedWriteSchemas,
  object,
  reference,
  type Entry,
} from './openapi-components.ts';

export interface OpenApiEntity {
  name: string;
  /** A line for each. */
  schemas: string[];
  path: string;
  /** The schema of its key, as JSON. */
  key: string;
  hasToOne: boolean;
  hasToMany: boolean;
}

/** The lines of every entity differ only in the parts in angle brackets, so they are turned into JSON once. */
interface Templates {
  paths: string[][];
  response: string[];
}

const FAILED = reference('responses', 'Error');
const DEFAULT_KEY_TEXT = JSON.stringify(DEFAULT_KEY);
const DEFAULT_KEY_PARAMETER = JSON.stringify(reference('parameters', 'id'));

function entityTemplates(): Templates {
  const row = reference('schemas', '<schema>');
  const answer = reference('responses', '<response>');
  const include = reference('parameters', 'include');
  const operation = (summary: string, status: number, response: object, body?: string): object => ({
    operationId: `${summary.toLowerCase()}<schema>`,
    summary,
    tags: ['<name>'],
    requestBody: body && { required: true, content: json(reference('schemas', `<schema>${body}`)) },
    responses: { [status]: response, '4XX': FAILED },
  });
  const collection = {
    parameters: [include],
    get: {
      ...operation('List', 200, { description: 'OK', content: json({ type: 'array', items: row }) }),
      parameters: QUERY_PARAMETERS.flatMap(([name]) => (name === 'include' ? [] : reference('parameters', name))),
    },
    post: operation('Create', 201, answer, '.Input'),
  };
  const record = {
    parameters: ['<key>', include],
    get: operation('Get', 200, answer),
    put: operation('Replace', 200, answer, '.Input'),
    patch: operation('Update', 200, answer, '.Changes'),
    delete: operation('Delete', 204, { description: 'OK' }),
  };
  const split = (entry: Entry): string[] =>
    line(entry)
      .replace('"<key>"', '<key>')
      .split(/<(\w+)>/);
  return {
    paths: [split(['<path>', collection]), split(['<path>/{id}', record])],
    response: split(['<response>', { description: 'OK', content: json(row) }]),
  };
}

export function describeEntity(table: Table): OpenApiEntity {
  const links = [...table.links.values()];
  return {
    name: table.name,
    schemas: printEntitySchemas(table),
    path: encodeURI(apiPath(table)),
    key: printColumnSchema(table.key, false, false),
    hasToOne: links.some(({ many }) => !many),
    hasToMany: links.some(({ many }) => many),
  };
}

function fillIn(templates: string[][], { name: given, path, key }: OpenApiEntity): string[] {
  // A copy, because a name that V8 has just interned makes the whole document a string of two bytes a character.
  const name = JSON.stringify(given).slice(1, -1);
  const schema = schemaName(name);
  const parts: Record<string, string> = {
    name,
    schema,
    // The response for failures is called Error, and an entity may be too.
    response: name === 'Error' ? 'Error.Record' : schema,
    path,
    key: key === DEFAULT_KEY_TEXT ? DEFAULT_KEY_PARAMETER : JSON.stringify(keyParameter(JSON.parse(key) as object)),
  };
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
  const schema = object(
    properties,
    fields.filter(({ required }) => required).map((field) => field.name),
  );
  const post = {
    operationId: `upload${schemaName(name)}`,
    summary: 'Upload',
    requestBody: { required: true, content: { 'multipart/form-data': { schema } } },
    responses: { 201: { description: 'Stored', content: json(STORED_FILES) }, '4XX': FAILED },
  };
  const get = {
    operationId: `download${schemaName(name)}`,
    summary: 'Download',
    parameters: [{ name: 'file', in: 'path', required: true, schema: TEXT }],
    responses: { 200: { description: 'The file', content: { '*/*': { schema: file } } }, '4XX': FAILED },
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
    202: { description: 'Started', content: json(object({ id: TEXT })) },
    '4XX': FAILED,
  };
  const post = {
    operationId: `start${schemaName(name)}`,
    summary: 'Start',
    parameters: [signature],
    requestBody: { content: json({}) },
    responses,
  };
  return line([encodeURI(`/api/webhooks/${name}`), { post }]);
}

/** One line an entry: small, and a change to one entity changes only its lines. */
function line([key, value]: Entry): string {
  return `${JSON.stringify(key)}:${JSON.stringify(value)}`;
}

/** Each line of a section, after a comma unless it is the first. A tab a level keeps a large document small. */
function entries(lines: readonly string[], margin: string, isFirst: boolean): string {
  return lines.map((text, index) => `${isFirst && index === 0 ? '' : ','}\n${margin}\t${text}`).join('');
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
  const templates = entityTemplates();
  const [outer, inner] = ['\t', '\t\t'];
  const hasEntities = tables.length > 0;
  const some = (test: (entity: OpenApiEntity) => boolean): boolean => tables.some(({ openApi }) => test(openApi));
  /** The lines of each entity, and then the others. */
  const lines = (
    name: string,
    margin: string,
    linesOf: (entity: OpenApiEntity) => string[],
    others: readonly string[],
  ): Piece[] => {
    const chunks = printInChunks(memo, name, tables, ({ openApi }, isFirst) =>
      entries(linesOf(openApi), margin, isFirst),
    );
    return section(name, [...chunks, entries(others, margin, !hasEntities)], margin);
  };

  // Linters report a component that nothing refers to, so each is printed only if it is used.
  const nestedWrites = nestedWriteSchemas({
    toOne: some(({ hasToOne }) => hasToOne),
    toMany: some(({ hasToMany }) => hasToMany),
  });
  const parameters = hasEntities ? [...QUERY_PARAMETERS] : [];
  if (some(({ key }) => key === DEFAULT_KEY_TEXT)) parameters.push(['id', keyParameter(DEFAULT_KEY)]);
  const failures = hasEntities || otherPaths.length > 0 ? [line(['Error', ERROR])] : [];

  return joinPieces([
    `{\n\t"openapi": "3.1.0",\n\t"info": ${JSON.stringify({ title, version: '1' })},\n`,
    // How a caller signs in is up to the app's adapter, so no scheme can be named.
    '\t"servers": [{"url":"/"}],\n\t"security": [],\n',
    ...lines('paths', outer, (entity) => fillIn(templates.paths, entity), otherPaths),
    ',\n\t"components": {\n',
    ...lines('schemas', inner, ({ schemas }) => schemas, nestedWrites.map(line)),
    ',\n',
    ...section('parameters', [entries(parameters.map(line), inner, true)], inner),
    ',\n',
    ...lines('responses', inner, (entity) => fillIn([templates.response], entity), failures),
    '\n\t}\n}\n',
  ]);
}
