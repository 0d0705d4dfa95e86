import type { Row } from '../../language/records.ts';
import type { Transaction } from '../connection.ts';
import type { Entity } from '../entities.ts';
import { parameter, sql } from '../sql.ts';
import { columnAt, tableAt } from './joins.ts';
import { allColumns, toRecord } from './read.ts';
import type { WriteKind, WriteObserver } from './write.ts';

interface Consequence {
  kind: WriteKind;
  entity: Entity;
  record: Row;
}

function isObservedBelow(entity: Entity, observer: WriteObserver, seen = new Set<Entity>()): boolean {
  seen.add(entity);
  return entity.dependents.some(({ entity: child, column }) =>
    column.references?.onDelete === 'cascade'
      ? observer.observes('delete', child) || (!seen.has(child) && isObservedBelow(child, observer, seen))
      : column.references?.onDelete === 'set_null' && observer.observes('update', child),
  );
}

/** What the database will do by itself when a record is deleted. It has to be looked up beforehand. */
export async function consequencesOf(
  transaction: Transaction,
  root: Entity,
  key: unknown,
  observer: WriteObserver,
): Promise<Consequence[]> {
  if (!isObservedBelow(root, observer)) return [];
  // With it locked, no new record can come to depend on it.
  const top = { entity: root, depth: 0 };
  await transaction.rows(
    sql`SELECT FROM ${tableAt(top)} WHERE ${columnAt(top, root.key)} = ${parameter(root.key, key)} FOR UPDATE`,
  );
  const found = new Map<string, Consequence | undefined>([[JSON.stringify([root.name, key]), undefined]]);
  const deleted: [Entity, unknown[]][] = [[root, [key]]];
  for (const [parent, keys] of deleted) {
    for (const { entity, column } of parent.dependents.filter(
      (one) => one.column.references?.onDelete !== 'restrict',
    )) {
      const level = { entity, depth: 0 };
      const rows = await transaction.rows(
        sql`SELECT ${allColumns(level)} FROM ${tableAt(level)} WHERE ${columnAt(level, column)} = ANY(${parameter({ ...column, list: true }, keys)}) FOR UPDATE`,
      );
      const next = [];
      for (const record of rows.map((values) => toRecord(entity, values))) {
        const id = JSON.stringify([entity.name, record[entity.key.name]]);
        const earlier = found.get(id);
        if (found.has(id) && earlier?.kind !== 'update') continue;
        if (column.references?.onDelete === 'set_null')
          found.set(id, { kind: 'update', entity, record: { ...(earlier?.record ?? record), [column.name]: null } });
        else {
          found.set(id, { kind: 'delete', entity, record });
          next.push(record[entity.key.name]);
        }
      }
      if (next.length > 0) deleted.push([entity, next]);
    }
  }
  return [...found.values()].filter((consequence) => consequence !== undefined);
}
