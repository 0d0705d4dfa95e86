export type ScalarName =
  | 'String'
  | 'Text'
  | 'Integer'
  | 'BigInt'
  | 'Float'
  | 'Decimal'
  | 'Boolean'
  | 'DateTime'
  | 'Json'
  | 'UUID'
  | 'Email'
  | 'URL';

export interface ColumnDefinition {
  type: ScalarName;
  /** Its name in the database, where that differs. */
  stored?: string;
  list?: boolean;
  nullable?: boolean;
  unique?: boolean;
  default?: { call: 'now' | 'uuid' | 'cuid' | 'nanoid' | 'autoincrement' } | { value: unknown };
  references?: { table: string; onDelete: 'cascade' | 'restrict' | 'set_null' };
}

/** `column` is in this table for a parent, and in the target for a child. A join table has the columns A and B. */
export type RelationDefinition =
  | { kind: 'parent' | 'child' | 'children'; target: string; column: string }
  | { kind: 'joined'; target: string; join: string; side: 'A' | 'B' };

export interface TableDefinition {
  key: string;
  columns: Record<string, ColumnDefinition>;
  relations: Record<string, RelationDefinition>;
}

export type Schema = ReadonlyMap<string, TableDefinition>;

/** A Map, because an entity may be called `constructor`. */
export function defineSchema(tables: Record<string, TableDefinition>): Schema {
  return new Map(Object.entries(tables));
}
