import type { Attribute, Entity, JsonValue, Loc, OnDelete, Relation } from '../ast/index.ts';
import type { Scalar } from './scalars.ts';

export const DEFAULT_FUNCTIONS = ['now', 'uuid', 'cuid', 'nanoid', 'autoincrement'] as const;

export type DefaultFunction = (typeof DEFAULT_FUNCTIONS)[number];

/** A value is in the form that the API uses, so a Decimal or a BigInt is a string. */
export type ColumnDefault = { call: DefaultFunction } | { value: JsonValue };

export interface Column {
  name: string;
  /** Its name in the database. */
  stored: string;
  type: Scalar;
  list: boolean;
  /** May be left out of input. */
  optional: boolean;
  /** Input may set it to null. */
  nullable: boolean;
  unique: boolean;
  default?: ColumnDefault;
  attributes: Attribute[];
  loc: Loc;
}

/** One end of an association. */
export interface Side {
  table: Table;
  /** Undefined where only the other end is declared. */
  relation: Relation | undefined;
}

/** `holder` stores the key of one row of `target`. */
export interface ForeignKey {
  kind: 'foreign_key';
  holder: Side;
  target: Side;
  column: Column;
  onDelete: OnDelete;
}

/** Pairs of keys, in a table of their own with the columns A and B. */
export interface ManyToMany {
  kind: 'many_to_many';
  /** The join table's name is this with an underscore in front. */
  name: string;
  a: Side;
  b: Side;
}

export type Association = ForeignKey | ManyToMany;

/** A declared relation, seen from its entity. */
export interface Link {
  relation: Relation;
  target: Table;
  many: boolean;
  association: Association;
}

/** An entity with all that it implies. The AST keeps only what was declared. */
export interface Table {
  name: string;
  entity: Entity;
  key: Column;
  columns: Map<string, Column>;
  links: Map<string, Link>;
}

/** Tables that relations join, directly or through each other. */
export interface TableGroup {
  tables: Table[];
  associations: Association[];
}

export interface Model {
  tables: ReadonlyMap<string, Table>;
  groups: TableGroup[];
}

/** Whether a stored row can have null here. */
export function storesNull(column: Column): boolean {
  return column.nullable || (column.optional && !column.default);
}

/** Whether the database numbers it. A value from outside would collide with a later one. */
export function isAutomatic({ default: given }: Column): boolean {
  return given !== undefined && 'call' in given && given.call === 'autoincrement';
}

/** Whether input that creates a row must give it. */
export function isRequired(column: Column): boolean {
  return !column.optional && !column.nullable && !column.list && !column.default;
}

export function memberNames(table: Table): string[] {
  return [...table.columns.keys(), ...table.links.keys()];
}

export function associationsOf({ groups }: Model): Association[] {
  return groups.flatMap(({ associations }) => associations);
}

export function foreignKeysByColumn(associations: Association[]): Map<Column, ForeignKey> {
  const keys = new Map<Column, ForeignKey>();
  for (const key of associations) if (key.kind === 'foreign_key') keys.set(key.column, key);
  return keys;
}
