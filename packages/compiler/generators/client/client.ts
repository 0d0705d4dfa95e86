// Prints the part of a client that differs between apps: a list of paths, and the types.
import { lowerCamel } from '../../model/index.ts';
import { literal, quote } from '../escape.ts';
import { braces, bracketed, sourceFile } from '../layout.ts';
import { readContract, type Contract, type Upload } from './contract.ts';
import { member, printShape, shapeName } from './entity-types.ts';

/** Where in a client the copy of `packages/runtime/client` goes. */
export const CLIENT_RUNTIME_FOLDER = 'runtime';

const RUNTIME = quote(`./${CLIENT_RUNTIME_FOLDER}/index.js`);

/** The runtime's types that take an entity. A client exports them under the same names, and they take its name. */
const TYPES_BY_NAME = {
  Query: 'A query for an entity',
  Where: 'A filter for an entity',
  OrderBy: 'An order for an entity',
  Include: "The relations to add to an entity's records",
  Create: 'What `create` takes',
  Update: 'What `update` takes',
  Replace: 'What `replace` takes',
};

function printModule({ entities, uploads }: Contract): string {
  const list = (pairs: string[][]): string =>
    bracketed(
      '[',
      pairs.map((pair) => `${literal(pair)},`),
      ']',
    );
  const endpoints = [
    `entities: ${list(entities.map(({ name, path }) => [lowerCamel(name), path]))},`,
    `uploads: ${list(uploads.map(({ name, path }) => [name, path]))},`,
  ];
  return sourceFile(
    [`import { assembleClient } from ${RUNTIME};`],
    [
      `export { ApiError } from ${RUNTIME};`,
      `const endpoints = ${braces(endpoints)};`,
      `export function createClient(options) ${braces(['return assembleClient(endpoints, options);'])}`,
    ],
  );
}

function printUpload({ name, fields }: Upload): string {
  const files = fields.map((field) =>
    member(field.name, field.many ? 'Blob | readonly Blob[]' : 'Blob', field.isRequired),
  );
  return member(name, `runtime.UploadClient<${braces(files)}>`);
}

function printDeclarations({ entities, uploads }: Contract): string {
  const shapeOf = (name: string): string => `shapes.${shapeName(name)}`;
  const members = [
    ...entities.map(({ name }) => member(lowerCamel(name), `runtime.EntityClient<${shapeOf(name)}>`)),
    member('$uploads', braces(uploads.map(printUpload))),
  ];
  return sourceFile(
    [`import type * as runtime from ${RUNTIME};`, 'import type * as shapes from "./entities.js";'],
    [
      `export { ApiError } from ${RUNTIME};\nexport type { CallOptions, ClientOptions, ErrorCode, Issue, Json, StoredFile } from ${RUNTIME};`,
      `export interface Client ${braces(members)}`,
      'export declare function createClient(options?: runtime.ClientOptions): Client;',
      `interface Entities ${braces(entities.map(({ name }) => member(name, shapeOf(name))))}`,
      'export type EntityName = keyof Entities;',
      '/** A record, with the relations that `Included` names. */\n' +
        'export type Row<Name extends EntityName, Included extends Include<Name> = {}> = runtime.Row<Entities[Name], Included>;',
      ...Object.entries(TYPES_BY_NAME).map(
        ([type, comment]) =>
          `/** ${comment}. */\nexport type ${type}<Name extends EntityName> = runtime.${type}<Entities[Name]>;`,
      ),
      // Without this, a declaration file exports all that it declares.
      'export {};',
    ],
  );
}

/** By their paths in the client. `document` is an app's openapi.json, parsed. */
export function printClient(document: unknown): Map<string, string> {
  const contract = readContract(document);
  return new Map([
    ['index.js', printModule(contract)],
    ['index.d.ts', printDeclarations(contract)],
    ['entities.d.ts', sourceFile([`import type * as runtime from ${RUNTIME};`], contract.entities.map(printShape))],
  ]);
}
