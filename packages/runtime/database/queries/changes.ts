import { RequestError, invalid, within, type Issue } from '../../errors.ts';
import { definedEntries, isPlainObject, type Row } from '../../language/records.ts';
import { isAutomatic, type Column, type Entity, type Relation } from '../entities.ts';
import { readValue } from './conditions.ts';
import { below, type Level } from './joins.ts';
import type { Needs } from './needs.ts';

/** Picks one record, by its key or a unique field. */
export interface Selector {
  column: Column;
  value: unknown;
  path: string;
}

export interface RelationChange {
  relation: Relation;
  path: string;
  /** Whether records that are not connected here lose their link. */
  replaces: boolean;
  disconnect: Selector[];
  connect: Selector[];
  create: Change[];
}

/** A write that has been checked, and can run. */
export interface Change {
  entity: Entity;
  path: string;
  /** Undefined stands for the column's default. */
  values: Map<Column, unknown>;
  /** What input says about columns that the database numbers. It may repeat their values, and no more. */
  repeated: Map<Column, unknown>;
  relations: RelationChange[];
}

export interface Reading {
  mode: 'create' | 'replace' | 'update';
  lenient: boolean;
  needs: Needs;
}

function readSelector(target: Entity, given: unknown, path: string, needs: Needs): Selector {
  const fields = new Map(isPlainObject(given) ? definedEntries(given) : [[target.key.name, given]]);
  const column = [target.key, ...target.columns.values()].find(
    (candidate) => fields.has(candidate.name) && (candidate.unique || candidate === target.key),
  );
  if (!column) throw invalid(path, `Expected the key or a unique field of ${target.name}`);
  needs.use(column, path);
  return { column, value: readValue(column, fields.get(column.name), path), path };
}

/** A bare record or null says what the relation is to be. A bare list could be a part of it, so only a new record takes one. */
function operationsOf(relation: Relation, given: unknown, path: string, { mode }: Reading): Row {
  const known = mode === 'create' ? ['create', 'connect'] : ['create', 'connect', 'disconnect', 'set'];
  if (!relation.many && given === null) return { disconnect: true };
  if (relation.many && Array.isArray(given) && mode === 'create') return { connect: given };
  if (isPlainObject(given) && !relation.many && Object.hasOwn(given, relation.target.key.name))
    return { connect: given };
  if (isPlainObject(given) && definedEntries(given).every(([name]) => known.includes(name))) return given;
  throw invalid(path, `Expected an object with ${known.join(', ')}`);
}

function readRelation(level: Level, relation: Relation, given: unknown, path: string, how: Reading): RelationChange {
  const operations = operationsOf(relation, given, path, how);
  const items = (name: string): [unknown, string][] => {
    const [value, at] = [operations[name], within(path, name)];
    return Array.isArray(value)
      ? value.map((item, index) => [item, within(at, index)])
      : value === undefined
        ? []
        : [[value, at]];
  };
  const selectors = (name: string): Selector[] =>
    items(name).map(([item, at]) => readSelector(relation.target, item, at, how.needs));
  const supplied = relation.kind === 'child' || relation.kind === 'children' ? relation.column : undefined;
  const connect = [...selectors('set'), ...selectors('connect')];
  const create = items('create').map(([item, at]) =>
    readLevel(below(level, relation, at), item, at, { ...how, mode: 'create' }, supplied),
  );
  if (relation.many)
    return {
      relation,
      path,
      replaces: operations['set'] !== undefined,
      disconnect: selectors('disconnect'),
      connect,
      create,
    };
  if (connect.length + create.length > 1) throw invalid(path, 'Expected one record');
  const replaces = connect.length + create.length > 0 || operations['disconnect'] === true;
  return { relation, path, replaces, disconnect: [], connect, create };
}

function readLevel(level: Level, data: unknown, path: string, how: Reading, fromOwner?: Column): Change {
  if (!isPlainObject(data)) throw invalid(path, 'Expected an object');
  const { entity } = level;
  const { mode, lenient, needs } = how;
  const change: Change = { entity, path, values: new Map(), repeated: new Map(), relations: [] };
  const fields = new Map<string, unknown>();
  const issues: Issue[] = [];
  for (const [name, value] of definedEntries(data)) {
    const [member, at] = [entity.columns.get(name) ?? entity.relations.get(name), within(path, name)];
    if (member) needs.use(member, at);
    if (member && 'target' in member) change.relations.push(readRelation(level, member, value, at, how));
    else if (member && member === fromOwner) issues.push({ path: name, message: 'It is implied', code: 'read_only' });
    else if (member && isAutomatic(member)) {
      if (mode === 'create') issues.push({ path: name, message: 'The database sets it', code: 'read_only' });
      else change.repeated.set(member, readValue(member, value, at));
    } else if (mode === 'replace' && value === null && member?.nullable) change.values.set(member, null);
    else fields.set(name, value);
  }

  const supplied = [
    fromOwner,
    ...change.relations.map(({ relation, replaces }) =>
      relation.kind === 'parent' && replaces ? relation.column : undefined,
    ),
    ...(mode === 'replace' ? [...entity.columns.values()].filter((column) => isKept(entity, column)) : []),
  ].flatMap((column) => column?.name ?? []);
  const { validation } = entity.routes;
  const result = validation[mode === 'update' ? 'update' : 'create'](Object.fromEntries(fields), { lenient, supplied });
  if (!result.ok || issues.length > 0) {
    const all = [...issues, ...(result.ok ? [] : result.errors)];
    throw new RequestError(
      400,
      all.map((issue) => ({ ...issue, path: within(path, issue.path) })),
    );
  }
  const checked = new Map<string, unknown>(Object.entries(result.value));
  for (const column of entity.columns.values()) {
    if (checked.has(column.name)) change.values.set(column, checked.get(column.name));
    else if (mode === 'replace' && !supplied.includes(column.name) && !change.values.has(column))
      change.values.set(column, undefined);
  }
  return change;
}

/** What a replacement keeps if it is left out: the key, generated values, and fields that the caller may not have seen. */
function isKept(entity: Entity, column: Column): boolean {
  return column === entity.key || column.roles.length > 0 || (column.default !== undefined && 'call' in column.default);
}

export function readChange(entity: Entity, data: unknown, how: Reading): Change {
  how.needs.shown.add(entity);
  return readLevel({ entity, depth: 0 }, data, '', how);
}
