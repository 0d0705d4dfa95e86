import { invalid, within } from '../../errors.ts';
import { definedEntries, isPlainObject } from '../../language/records.ts';
import type { Relation } from '../entities.ts';
import { allOf, anyOf, sql, type Sql } from '../sql.ts';
import { columnCondition, isFalse } from './conditions.ts';
import { below, columnAt, relatedRows, type Level } from './joins.ts';
import type { Needs } from './needs.ts';

const COMBINERS = new Map<string, (parts: Sql[]) => Sql>([
  ['AND', allOf],
  ['OR', anyOf],
  ['NOT', (parts) => isFalse(anyOf(parts))],
]);

function relationCondition(outer: Level, relation: Relation, filter: unknown, path: string, needs: Needs): Sql {
  const inner = below(outer, relation, path);
  const some = (condition: Sql): Sql => sql`EXISTS (SELECT ${relatedRows(outer, relation, inner)} AND ${condition})`;
  const matches = (where: unknown, at: string): Sql =>
    where === null && !relation.many ? isFalse(some(allOf([]))) : some(readFilter(inner, where, at, needs));
  const known = relation.many ? ['some', 'every', 'none'] : ['is', 'isNot'];
  const entries = isPlainObject(filter) ? definedEntries(filter) : undefined;
  const isQuantified = entries?.some(([name]) => known.includes(name) && !inner.entity.columns.has(name));
  if (!relation.many && !isQuantified) return matches(filter, path);
  if (!entries) throw invalid(path, `Expected an object with ${known.join(', ')}`);
  const conditions = entries.map(([name, where]) => {
    const at = within(path, name);
    if (!known.includes(name)) throw invalid(at, `Expected one of ${known.join(', ')}`, 'unknown_operator');
    if (name === 'every') return isFalse(some(isFalse(readFilter(inner, where, at, needs))));
    return name === 'some' || name === 'is' ? matches(where, at) : isFalse(matches(where, at));
  });
  return allOf(conditions);
}

export function readFilter(level: Level, where: unknown, path: string, needs: Needs): Sql {
  if (!isPlainObject(where)) throw invalid(path, 'Expected an object of fields');
  const { entity } = level;
  const conditions = definedEntries(where).map(([name, filter]) => {
    const at = within(path, name);
    const combine = entity.columns.has(name) ? undefined : COMBINERS.get(name);
    if (combine) return combine([filter].flat().map((part) => readFilter(level, part, at, needs)));
    const member = needs.member(entity, name, path);
    return 'target' in member
      ? relationCondition(level, member, filter, at, needs)
      : columnCondition(columnAt(level, member), member, filter, at);
  });
  return allOf(conditions);
}
