// Reads what a client has to know from an app's openapi.json. A client is made from that file, and not from the
// program, so that it costs the app's build nothing and changes only when the API does.
import { isRecord } from '../../base/index.ts';

type JsonObject = Record<string, unknown>;

/** A value's type, as far as TypeScript can tell. */
export interface ValueType {
  /** JSON Schema's types, without null. Empty for any JSON. */
  types: string[];
  format: string | undefined;
  options: string[] | undefined;
  list: boolean;
  nullable: boolean;
}

export interface Field {
  name: string;
  stored: ValueType;
  /** Undefined for a field that the database sets. */
  input: ValueType | undefined;
  /** Whether each record of an answer has it. */
  isAlwaysShown: boolean;
  isRequired: boolean;
  isUnique: boolean;
}

export interface Relation {
  name: string;
  target: string;
  many: boolean;
  foreignKey: string | undefined;
  mappedBy: string | undefined;
  isRequired: boolean;
}

export interface Entity {
  name: string;
  path: string;
  key: string;
  fields: Field[];
  relations: Relation[];
}

export interface Upload {
  name: string;
  path: string;
  fields: { name: string; many: boolean; isRequired: boolean }[];
}

export interface Contract {
  entities: Entity[];
  uploads: Upload[];
}

/** The document lacks something that the compiler writes, so a plugin or a person has changed it. */
export class ContractError extends Error {}

const SCHEMAS = '#/components/schemas/';

function at(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, name) => (isRecord(inner) && Object.hasOwn(inner, name) ? inner[name] : undefined), value);
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const textsOf = (value: unknown): string[] => [value].flat().filter((item) => typeof item === 'string');
const entriesOf = (value: unknown): [string, unknown][] => (isRecord(value) ? Object.entries(value) : []);
const referenceIn = (schema: unknown): string | undefined => textOf(at(schema, '$ref'))?.slice(SCHEMAS.length);

function schemaAt(document: unknown, name: string): JsonObject {
  const schema = at(document, 'components', 'schemas', name);
  if (!isRecord(schema)) throw new ContractError(`${SCHEMAS}${name} is missing`);
  return schema;
}

function readType(schema: unknown): ValueType {
  const list = at(schema, 'type') === 'array';
  const item = list ? at(schema, 'items') : schema;
  const types = textsOf(at(item, 'type'));
  const options = at(item, 'enum');
  return {
    types: types.filter((type) => type !== 'null'),
    format: textOf(at(item, 'format')),
    options: options === undefined ? undefined : textsOf(options),
    list,
    nullable: types.length > 0 ? types.includes('null') : at(item, 'not') === undefined,
  };
}

/** `names` has each entity's name by that of its schema. */
function readEntity(document: unknown, path: string, schemaName: string, names: Map<string, string>): Entity {
  const record = schemaAt(document, schemaName);
  const changes = schemaAt(document, `${schemaName}.Changes`);
  const input = schemaAt(document, `${schemaName}.Input`);
  const shown = new Set(textsOf(record['required']));
  const required = new Set(textsOf(input['required']));
  const choices = listOf(input['allOf']).flatMap((part) => listOf(at(part, 'anyOf')));
  const requiredParents = new Set(choices.flatMap((choice) => textsOf(at(choice, 'required'))));
  const entity: Entity = {
    name: names.get(schemaName) ?? schemaName,
    path,
    key: textOf(record['x-key']) ?? 'id',
    fields: [],
    relations: [],
  };
  for (const [name, schema] of entriesOf(record['properties'])) {
    const item = at(schema, 'items');
    const target = names.get(referenceIn(item ?? listOf(at(schema, 'anyOf'))[0]) ?? '');
    const written = at(changes, 'properties', name);
    if (target === undefined)
      entity.fields.push({
        name,
        stored: readType(schema),
        input: written === undefined ? undefined : readType(written),
        isAlwaysShown: shown.has(name),
        isRequired: required.has(name),
        isUnique: name === entity.key || at(schema, 'x-unique') === true,
      });
    else
      entity.relations.push({
        name,
        target,
        many: item !== undefined,
        foreignKey: textOf(at(schema, 'x-foreignKey')),
        mappedBy: textOf(at(schema, 'x-mappedBy')),
        isRequired: requiredParents.has(name),
      });
  }
  return entity;
}

function readEntities(document: unknown, paths: [string, unknown][]): Entity[] {
  const found = paths.flatMap(([path, item]) => {
    const [name] = textsOf(at(item, 'get', 'tags'));
    const schema = referenceIn(at(item, 'get', 'responses', '200', 'content', 'application/json', 'schema', 'items'));
    // A list that a plugin has added has no path for its records.
    const isEntity = at(item, 'get', 'operationId') === `list${schema}` && at(document, 'paths', `${path}/{id}`);
    return isEntity && name !== undefined && schema !== undefined ? { name, path, schema } : [];
  });
  const names = new Map(found.map(({ schema, name }) => [schema, name]));
  return found.map(({ path, schema }) => readEntity(document, path, schema, names));
}

function readUploads(paths: [string, unknown][]): Upload[] {
  return paths.flatMap(([path, item]) => {
    const name = /^\/api\/uploads\/([^/]+)$/.exec(path)?.[1];
    const form = at(item, 'post', 'requestBody', 'content', 'multipart/form-data', 'schema');
    if (name === undefined || form === undefined) return [];
    const fields = entriesOf(at(form, 'properties')).map(([field, schema]) => ({
      name: field,
      many: at(schema, 'type') === 'array',
      isRequired: textsOf(at(form, 'required')).includes(field),
    }));
    return { name: decodeURI(name), path, fields };
  });
}

/** What a plugin has added to the document is passed over. */
export function readContract(document: unknown): Contract {
  if (!isRecord(at(document, 'paths'))) throw new ContractError('#/paths is missing');
  const paths = entriesOf(at(document, 'paths'));
  return { entities: readEntities(document, paths), uploads: readUploads(paths) };
}
