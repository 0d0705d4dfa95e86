import { findAttribute, type Entity } from '../ast/index.ts';
import { indexByName, type Reporter } from '../diagnostics/index.ts';
import { MAX_NAME_BYTES, isScalar, type Column, type Table, type TableGroup } from '../model/index.ts';
import { checkField } from './columns.ts';
import { checkRelations } from './relations.ts';
import type { Types } from './types.ts';

/** Checks entities that relations join, and works out the tables that they imply. */
export function checkGroup(
  group: Entity[],
  entities: ReadonlyMap<string, Entity>,
  types: Types,
  reporter: Reporter,
): TableGroup {
  const tables = new Map(group.map((entity) => [entity.name, checkEntity(entity, types, reporter)]));
  const associations = checkRelations(tables, entities, reporter);
  for (const table of tables.values()) checkStoredNames(table, reporter);
  return { tables: [...tables.values()], associations };
}

function checkEntity(entity: Entity, types: Types, reporter: Reporter): Table {
  const { name, loc } = entity;
  if (isScalar(name) || name === 'slot')
    reporter.report('reserved-name', loc, `'${name}' is a built-in type. Give the entity another name.`);
  const members = [...entity.fields, ...entity.relations];
  const distinct = indexByName(members, 'field', reporter);
  const declared = entity.fields
    .filter((field) => distinct.get(field.name) === field)
    .map((field) => checkField(field, types, reporter));

  const [discriminator, second] = declared.filter((column) => findAttribute(column, 'discriminator'));
  if (discriminator && second)
    reporter.clash(
      'invalid-annotation',
      second.loc,
      discriminator.loc,
      `'${name}' has two discriminators.`,
      'Keep one.',
    );

  const key = checkKey(entity, declared, reporter);
  const columns = declared.includes(key) ? declared : [key, ...declared];
  return {
    name,
    entity,
    key,
    columns: new Map(columns.map((column) => [column.name, column])),
    links: new Map(),
  };
}

function checkKey(entity: Entity, declared: Column[], reporter: Reporter): Column {
  const [key, second] = declared.filter((column) => column.name === 'id' || findAttribute(column, 'id'));
  if (!key) {
    const relation = entity.relations.find(({ name }) => name === 'id');
    if (relation)
      reporter.report('invalid-key', relation.loc, "'id' is the entity's key, so it cannot be a relation. Rename it.");
    const markers = { list: false, optional: false, nullable: false, unique: false };
    return {
      name: 'id',
      stored: 'id',
      type: 'Integer',
      ...markers,
      default: { call: 'autoincrement' },
      attributes: [],
      loc: entity.loc,
    };
  }
  if (second) {
    reporter.clash(
      'invalid-key',
      second.loc,
      key.loc,
      `'${entity.name}' has two keys: a field called 'id' is one, and so is one with @id.`,
      'Keep one.',
    );
  }
  const isJson =
    key.type === 'Json' &&
    entity.fields.some(({ name, type }) => name === key.name && type.kind === 'primitive' && type.name === 'Json');
  if (key.list || key.optional || key.nullable || isJson) {
    reporter.report(
      'invalid-key',
      key.loc,
      `The key '${key.name}' cannot be optional, nullable, a list or Json. Use a type such as Integer or UUID.`,
    );
  }
  key.unique = false;
  if (key.type === 'Integer' || key.type === 'BigInt') key.default ??= { call: 'autoincrement' };
  if (key.type === 'UUID') key.default ??= { call: 'uuid' };
  return key;
}

function checkStoredNames(table: Table, reporter: Reporter): void {
  const seen = new Map<string, Column>();
  for (const column of table.columns.values()) {
    const first = seen.get(column.stored);
    if (first)
      reporter.clash(
        'name-collision',
        column.loc,
        first.loc,
        `Two fields are stored in the column '${column.stored}'.`,
        'Change the @map.',
      );
    seen.set(column.stored, column);
  }
  for (const { stored, loc } of [{ stored: table.name, loc: table.entity.loc }, ...seen.values()]) {
    if (Buffer.byteLength(stored) <= MAX_NAME_BYTES) continue;
    reporter.report(
      'reserved-name',
      loc,
      `'${stored}' is longer than the ${MAX_NAME_BYTES} bytes that a database name can have. Shorten it.`,
    );
  }
}
