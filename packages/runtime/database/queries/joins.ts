import { invalid } from '../../errors.ts';
import type { Column, Entity, Relation } from '../entities.ts';
import { named, sql, type Sql } from '../sql.ts';

/** How many relations a filter, an order, an include or a nested write may follow in a row. */
const MAX_RELATION_DEPTH = 4;

/** An entity at one level of a statement. The depth is its alias, so an entity can meet itself. */
export interface Level {
  entity: Entity;
  depth: number;
}

export function aliasOf({ depth }: Level): Sql {
  return named(`t${depth}`);
}

export function tableAt(level: Level): Sql {
  return sql`${named(level.entity.name)} AS ${aliasOf(level)}`;
}

export function columnAt({ depth }: Level, { stored }: Column): Sql {
  return named(`t${depth}`, stored);
}

export function below({ depth }: Level, { target }: Relation, path: string): Level {
  if (depth >= MAX_RELATION_DEPTH)
    throw invalid(path, `At most ${MAX_RELATION_DEPTH} relations can be followed in a row`, 'too_deep');
  return { entity: target, depth: depth + 1 };
}

/** The column of an entity that its related records are found by. */
export function anchorOf(entity: Entity, relation: Relation): Column {
  return relation.kind === 'parent' ? relation.column : entity.key;
}

/** Holds for the records at `inner` that are related to the one with this anchor. */
export function relatedTo(anchor: Sql, relation: Relation, inner: Level): Sql {
  const key = columnAt(inner, inner.entity.key);
  if (relation.kind !== 'joined')
    return sql`${relation.kind === 'parent' ? key : columnAt(inner, relation.column)} = ${anchor}`;
  const { join, near, far } = relation;
  return sql`${key} IN (SELECT ${named('pair', far)} FROM ${named(join)} AS pair WHERE ${named('pair', near)} = ${anchor})`;
}

/** The `FROM … WHERE` of a subquery over the records that are related to the one at `outer`. */
export function relatedRows(outer: Level, relation: Relation, inner: Level): Sql {
  const anchor = columnAt(outer, anchorOf(outer.entity, relation));
  return sql`FROM ${tableAt(inner)} WHERE ${relatedTo(anchor, relation, inner)}`;
}
