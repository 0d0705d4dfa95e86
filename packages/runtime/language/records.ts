export type Row = Record<string, unknown>;

/**
 * Locus's database calls, the same in the browser and on the server. A target is a key, a record or `{ where }`.
 * A write has no entity when the compiler could not tell it: the record then has to.
 */
export interface Database {
  find(entity: string, query?: unknown): Promise<Row[]>;
  findOne(entity: string, target?: unknown): Promise<Row | null>;
  create(entity: string, data?: unknown): Promise<Row>;
  update(entity: string | undefined, target: unknown, data: unknown): Promise<Row>;
  delete(entity: string | undefined, target: unknown): Promise<void>;
}

/** A symbol survives `{ ...record }` and never reaches JSON. */
const ENTITY = Symbol('entity');

export function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function markRecord(row: Row, entity: string): Row {
  return Object.assign(row, { [ENTITY]: entity });
}

export function entityMark(record: unknown): string | undefined {
  return [isObject(record) && Reflect.get(record, ENTITY)].find((mark): mark is string => typeof mark === 'string');
}

export function entityOf(entity: string | undefined, record: unknown): string {
  const found = entity ?? entityMark(record);
  if (found !== undefined) return found;
  throw new TypeError('This is not a record from the database. Name its entity, as in delete(Post, id).');
}

/** Not a date, nor an instance of any other class. A record counts, whatever its prototype. */
export function isPlainObject(value: unknown): value is Row {
  const prototype: unknown = isObject(value) && Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || entityMark(value) !== undefined;
}

export function definedEntries(object: Row): [string, unknown][] {
  return Object.entries(object).filter(([, value]) => value !== undefined);
}

/** The key of a target that is a key or a record. Undefined for a query. */
export function keyIn(target: unknown, keyName: string): { key: unknown } | undefined {
  if (!isPlainObject(target)) return { key: target };
  return Object.hasOwn(target, keyName) ? { key: target[keyName] } : undefined;
}

function hasGap(filter: unknown): boolean {
  return (
    filter === undefined || ((isPlainObject(filter) || Array.isArray(filter)) && Object.values(filter).some(hasGap))
  );
}

/** A list ignores a filter whose value is undefined. Here that would pick some other record, so it matches none. */
export function oneRecordQuery(target: unknown, keyName: string, take = 1): Row {
  const byKey = keyIn(target, keyName);
  const query = byKey || !isPlainObject(target) ? { where: { [keyName]: byKey?.key } } : target;
  return { ...query, take: 'where' in query && hasGap(query['where']) ? 0 : take };
}

/** A write is for one record. To pick the first of several would quietly leave the others. */
export function onlyOne(entity: string, [record, other]: Row[]): Row | undefined {
  if (!other) return record;
  throw new Error(`More than one ${entity} matches. To change them all, loop over find(${entity}, where: …).`);
}
