import { hash } from 'node:crypto';
import type { Schema } from '../schema.ts';
import { MAX_NAME_BYTES, cutTo, type TableLayout } from './layout.ts';

// A join table is named after its side A, the relation that sorts first. That name is all that a database knows of
// which way its links point, and a rename can change both the name and which side is A.

/** One side of a many-to-many relation of the app. */
export interface JoinEnd {
  entity: string;
  relation: string;
  target: string;
  join: string;
  side: 'A' | 'B';
}

export function joinEndsOf(schema: Schema): JoinEnd[] {
  return [...schema].flatMap(([entity, { relations }]) =>
    Object.entries(relations).flatMap(([relation, definition]) =>
      definition.kind === 'joined' ? { entity, relation, ...definition } : [],
    ),
  );
}

/** The name that the compiler gives a join table with this side A. Databases hold these names, so they never change. */
export function joinName(entity: string, relation: string): string {
  const name = `${entity}_${relation}`;
  if (Buffer.byteLength(name) < MAX_NAME_BYTES) return `_${name}`;
  const end = `_${hash('sha256', name).slice(0, 8)}`;
  return cutTo(`_${name}`, MAX_NAME_BYTES - end.length) + end;
}

/** The entities of sides A and B. Undefined if it is no join table. */
export function joinedEntities(table: TableLayout | undefined): [a: string, b: string] | undefined {
  if (table?.key?.columns.length !== 2) return undefined;
  const references = [...table.references.values()];
  const [a, b] = ['A', 'B'].map((side) => references.find(({ column }) => column === side)?.table);
  return a !== undefined && b !== undefined ? [a, b] : undefined;
}
