import type { AppDefinition, RoutesDefinition } from '../server/definitions.ts';
import type { ColumnDefinition, RelationDefinition, TableDefinition } from './schema.ts';

export interface Column extends ColumnDefinition {
  name: string;
  stored: string;
  /** The roles that using it needs. */
  roles: string[];
}

/** `column` is in the entity itself for a parent, and in the target for a child. */
export type Relation = { name: string; target: Entity; many: boolean; roles: string[] } & (
  | { kind: 'parent' | 'child' | 'children'; column: Column }
  | { kind: 'joined'; join: string; near: 'A' | 'B'; far: 'A' | 'B' }
);

export interface Entity {
  name: string;
  routes: RoutesDefinition;
  key: Column;
  columns: Map<string, Column>;
  relations: Map<string, Relation>;
  /** The foreign keys that point here. */
  dependents: { entity: Entity; column: Column }[];
}

export type Entities = ReadonlyMap<string, Entity>;

function found<Value>(value: Value | undefined, name: string): Value {
  if (value === undefined) throw new Error(`The generated schema has no '${name}'. Build the app again.`);
  return value;
}

function rolesOf({ policies }: RoutesDefinition, name: string): string[] {
  return Object.hasOwn(policies, name) ? [found(policies[name], name)] : [];
}

function entityOf(routes: RoutesDefinition, table: TableDefinition): Entity {
  const columns = new Map(
    Object.entries(table.columns).map(([name, column]) => [
      name,
      { ...column, name, stored: column.stored ?? name, roles: rolesOf(routes, name) },
    ]),
  );
  return {
    name: routes.entity,
    routes,
    key: found(columns.get(table.key), table.key),
    columns,
    relations: new Map(),
    dependents: [],
  };
}

function relationOf(owner: Entity, name: string, definition: RelationDefinition, entities: Entities): Relation {
  const target = found(entities.get(definition.target), definition.target);
  const roles = rolesOf(owner.routes, name);
  if (definition.kind === 'joined') {
    const { join, side } = definition;
    return { kind: 'joined', name, target, many: true, roles, join, near: side, far: side === 'A' ? 'B' : 'A' };
  }
  const { kind } = definition;
  const column = found((kind === 'parent' ? owner : target).columns.get(definition.column), definition.column);
  // Following a relation shows, and writing it changes, the value of its foreign key.
  return { kind, name, target, many: kind === 'children', roles: [...roles, ...column.roles], column };
}

/** Joins the generated definitions into one graph. */
export function linkEntities({ schema, routes }: Pick<AppDefinition, 'schema' | 'routes'>): Entities {
  const entities = new Map(routes.map((one) => [one.entity, entityOf(one, found(schema.get(one.entity), one.entity))]));
  for (const entity of entities.values()) {
    for (const [name, definition] of Object.entries(schema.get(entity.name)?.relations ?? {}))
      entity.relations.set(name, relationOf(entity, name, definition, entities));
    for (const column of entity.columns.values())
      entities.get(column.references?.table ?? '')?.dependents.push({ entity, column });
  }
  return entities;
}

export function isAutomatic({ default: given }: ColumnDefinition): boolean {
  return given !== undefined && 'call' in given && given.call === 'autoincrement';
}
