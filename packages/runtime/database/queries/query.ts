import { invalid, within } from '../../errors.ts';
import { definedEntries, isPlainObject } from '../../language/records.ts';
import type { Column, Entity, Relation } from '../entities.ts';
import { fromText } from '../scalars.ts';
import { sql, type Sql } from '../sql.ts';
import { readFilter } from './filter.ts';
import { below, columnAt, relatedRows, type Level } from './joins.ts';
import type { Needs } from './needs.ts';
import type { OrderTerm } from './order.ts';

/** A query that has been checked, and can run. */
export interface Query extends Level {
  where: Sql;
  /** It ends with the key, which breaks ties. */
  order: OrderTerm[];
  skip: number;
  take: number | undefined;
  include: Map<Relation, Query>;
}

const SETTINGS = ['where', 'orderBy', 'skip', 'take', 'include'];

function readCount(given: unknown, path: string): number | undefined {
  const count = fromText('Integer', given);
  if (count === undefined || (typeof count === 'number' && Number.isSafeInteger(count) && count >= 0)) return count;
  throw invalid(path, 'Expected a whole number from 0 up');
}

/** `"a,b"`, `["a", { b: … }]` and `{ a: …, b: … }` all name members. A bare name has the value `implied`. */
function namedEntries(given: unknown, implied: unknown, path: string): [string, unknown][] {
  return [given ?? []].flat().flatMap((item): [string, unknown][] => {
    if (isPlainObject(item)) return definedEntries(item);
    if (typeof item !== 'string') throw invalid(path, 'Expected a name or an object');
    return item.split(',').flatMap((name) => (name.trim() === '' ? [] : [[name.trim(), implied]]));
  });
}

function termOf(level: Level, column: Column, descends: boolean): OrderTerm {
  return { name: column.name, value: columnAt(level, column), descends, nullable: column.nullable === true };
}

/** A term that comes twice, or after the key, decides nothing. */
function totalOrder(level: Level, given: OrderTerm[]): OrderTerm[] {
  const { key } = level.entity;
  const terms = new Map<string, OrderTerm>();
  for (const term of [...given, termOf(level, key, false)])
    if (!terms.has(term.name) && !terms.has(key.name)) terms.set(term.name, term);
  return [...terms.values()];
}

function readOrder(level: Level, given: unknown, path: string, needs: Needs): OrderTerm[] {
  return namedEntries(given, 'asc', path).flatMap(([name, direction]) => {
    const [member, at] = [needs.member(level.entity, name, path), within(path, name)];
    if (!('target' in member)) {
      if (direction !== 'asc' && direction !== 'desc') throw invalid(at, "Expected 'asc' or 'desc'");
      return termOf(level, member, direction === 'desc');
    }
    if (member.many || !isPlainObject(direction))
      throw invalid(at, 'Expected a field, or a field of a single related record');
    const inner = below(level, member, at);
    return readOrder(inner, direction, at, needs).map((term) => ({
      ...term,
      name: within(name, term.name),
      nullable: true,
      value: sql`(SELECT ${term.value} ${relatedRows(level, member, inner)})`,
    }));
  });
}

function readIncludes(level: Level, given: unknown, path: string, needs: Needs): Map<Relation, Query> {
  const include = new Map<Relation, Query>();
  for (const [name, settings] of namedEntries(given, true, path)) {
    const [member, at] = [needs.member(level.entity, name, path), within(path, name)];
    if (!('target' in member)) throw invalid(at, 'Expected a relation. Fields are always included');
    if (settings !== false)
      include.set(member, readLevel(below(level, member, at), settings === true ? {} : settings, at, needs));
  }
  return include;
}

function readLevel(level: Level, settings: unknown, path: string, needs: Needs): Query {
  if (!isPlainObject(settings)) throw invalid(path, `Expected an object with ${SETTINGS.join(', ')}`);
  const [unknown] = definedEntries(settings).find(([name]) => !SETTINGS.includes(name)) ?? [];
  if (unknown !== undefined)
    throw invalid(within(path, unknown), `Expected one of ${SETTINGS.join(', ')}`, 'unknown_parameter');
  needs.shown.add(level.entity);
  const order = readOrder(level, settings['orderBy'], within(path, 'orderBy'), needs);
  return {
    ...level,
    where: readFilter(level, settings['where'] ?? {}, within(path, 'where'), needs),
    order: totalOrder(level, order),
    skip: readCount(settings['skip'], within(path, 'skip')) ?? 0,
    take: readCount(settings['take'], within(path, 'take')),
    include: readIncludes(level, settings['include'], within(path, 'include'), needs),
  };
}

export function readQuery(entity: Entity, settings: unknown, needs: Needs): Query {
  return readLevel({ entity, depth: 0 }, settings ?? {}, '', needs);
}
