import { isDeepStrictEqual } from 'node:util';
import { invalid, refusal, within } from '../../errors.ts';
import type { Row } from '../../language/records.ts';
import type { Transaction } from '../connection.ts';
import type { Column, Entity } from '../entities.ts';
import { commas, named, parameter, raw, sql, type Sql } from '../sql.ts';
import { consequencesOf } from './cascade.ts';
import type { Change, RelationChange, Selector } from './changes.ts';
import { conflict, explainFailure } from './failures.ts';
import { columnAt, tableAt } from './joins.ts';
import { allColumns, toRecord } from './read.ts';

type Values = Change['values'];

export type WriteKind = 'create' | 'update' | 'delete';

/** Is told of writes inside their transaction, so what it does is kept exactly if they are. */
export interface WriteObserver {
  observes(kind: WriteKind, entity: Entity): boolean;
  notice(transaction: Transaction, kind: WriteKind, entity: Entity, record: Row): Promise<void>;
}

function equals(entity: Entity, column: Column, value: unknown): Sql {
  return sql`${columnAt({ entity, depth: 0 }, column)} = ${parameter(column, value)}`;
}

function written(column: Column, value: unknown): Sql {
  return value === undefined ? raw('DEFAULT') : parameter(column, value);
}

function compareKeys(a: unknown, b: unknown): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return String(a) < String(b) ? -1 : 1;
}

export function missing(entity: Entity): Error {
  return refusal(404, `There is no such ${entity.name}`);
}

/** Carries out changes, with all that they nest, in one transaction. */
export class Writer {
  private readonly transaction: Transaction;
  private readonly observer: WriteObserver | undefined;

  constructor(transaction: Transaction, observer: WriteObserver | undefined) {
    this.transaction = transaction;
    this.observer = observer;
  }

  async create(change: Change, implied: Values = new Map()): Promise<Row> {
    const { entity, path } = change;
    const values = new Map([[entity.key, undefined], ...(await this.withParents(change)), ...implied]);
    const names = commas([...values.keys()].map(({ stored }) => named(stored)));
    const row = commas([...values].map(([column, value]) => written(column, value)));
    const record = await this.one(entity, path, (table) => sql`INSERT INTO ${table} (${names}) VALUES (${row})`);
    await this.observer?.notice(this.transaction, 'create', entity, record);
    await this.linkAll(record, change);
    return record;
  }

  async update(key: unknown, change: Change): Promise<Row> {
    const { entity, path } = change;
    // The key is set to itself, so that a change of relations alone also finds and locks the record.
    const values = new Map([[entity.key, key], ...(await this.withParents(change))]);
    const record = await this.assign(entity, key, values, path);
    for (const [{ name }, value] of change.repeated)
      if (record[name] !== value) throw invalid(within(path, name), 'The database sets it', 'read_only');
    await this.linkAll(record, change);
    return record;
  }

  async delete(entity: Entity, key: unknown): Promise<void> {
    const { transaction, observer } = this;
    const consequences = observer ? await consequencesOf(transaction, entity, key, observer) : [];
    const record = await this.one(
      entity,
      '',
      (table) => sql`DELETE FROM ${table} WHERE ${equals(entity, entity.key, key)}`,
      true,
    );
    await observer?.notice(transaction, 'delete', entity, record);
    for (const one of consequences) await observer?.notice(transaction, one.kind, one.entity, one.record);
  }

  /** An update that changes no field is not noticed. That ends the circle of a workflow which updates its own record. */
  private async assign(entity: Entity, key: unknown, values: Values, path: string): Promise<Row> {
    const [before] = this.observer?.observes('update', entity)
      ? await this.select(entity, entity.key, key, 'NO KEY UPDATE')
      : [];
    const pairs = commas(
      [...values].map(([column, value]) => sql`${named(column.stored)} = ${written(column, value)}`),
    );
    const record = await this.one(
      entity,
      path,
      (table) => sql`UPDATE ${table} SET ${pairs} WHERE ${equals(entity, entity.key, key)}`,
    );
    if (before && !isDeepStrictEqual(before, record))
      await this.observer?.notice(this.transaction, 'update', entity, record);
    return record;
  }

  private async one(entity: Entity, path: string, statement: (table: Sql) => Sql, isDelete = false): Promise<Row> {
    const level = { entity, depth: 0 };
    const [values] = await this.transaction
      .rows(sql`${statement(tableAt(level))} RETURNING ${allColumns(level)}`)
      .catch((error: unknown) => Promise.reject(explainFailure(error, entity, path, isDelete)));
    if (!values) throw missing(entity);
    return toRecord(entity, values);
  }

  private async select(entity: Entity, column: Column, value: unknown, lock = 'KEY SHARE'): Promise<Row[]> {
    const level = { entity, depth: 0 };
    const rows = await this.transaction.rows(
      sql`SELECT ${allColumns(level)} FROM ${tableAt(level)} WHERE ${equals(entity, column, value)} FOR ${raw(lock)}`,
    );
    return rows.map((values) => toRecord(entity, values));
  }

  private async keysOf(entity: Entity, selectors: Selector[]): Promise<unknown[]> {
    const keys = [];
    for (const { column, value, path } of selectors) {
      const [record] = await this.select(entity, column, value);
      if (!record) throw conflict(path, `There is no such ${entity.name}`, 'foreign_key');
      keys.push(record[entity.key.name]);
    }
    return keys;
  }

  /** The keys of the records that are to be related, with those that are new. */
  private async wanted({ relation: { target }, connect, create }: RelationChange): Promise<unknown[]> {
    const keys = await this.keysOf(target, connect);
    for (const change of create) keys.push((await this.create(change))[target.key.name]);
    return keys;
  }

  private async withParents({ values, relations }: Change): Promise<Values> {
    const all = new Map(values);
    for (const change of relations) {
      const { relation, path } = change;
      if (relation.kind !== 'parent' || !change.replaces) continue;
      const { column } = relation;
      const [key = null] = await this.wanted(change);
      if (key === null && !column.nullable) throw invalid(path, 'Required', 'required');
      if (all.get(column) !== undefined && all.get(column) !== key)
        throw invalid(path, `It disagrees with ${column.name}. Give one of them`);
      all.set(column, key);
    }
    return all;
  }

  private async linkAll(record: Row, { entity, relations }: Change): Promise<void> {
    const key = record[entity.key.name];
    for (const change of relations) {
      const { relation } = change;
      if (relation.kind === 'joined') await this.linkPairs(parameter(entity.key, key), change, relation);
      else if (relation.kind !== 'parent') await this.linkChildren(key, change, relation.column);
    }
  }

  private async linkChildren(owner: unknown, change: RelationChange, column: Column): Promise<void> {
    const { relation, path, replaces, create } = change;
    const { target } = relation;
    const joining = new Set(await this.keysOf(target, change.connect));
    const leaving = new Set(await this.keysOf(target, change.disconnect));
    const children = replaces || leaving.size > 0 ? await this.select(target, column, owner) : [];
    for (const key of children.map((child) => child[target.key.name])) {
      if (joining.delete(key) || (!replaces && !leaving.has(key))) continue;
      if (!column.nullable)
        throw conflict(path, `A record of ${target.name} cannot be left without its ${column.name}`, 'foreign_key');
      await this.assign(target, key, new Map([[column, null]]), path);
    }
    // Two writers that lock the same records in the same order cannot deadlock, which takes a second to be noticed.
    for (const key of [...joining].sort(compareKeys)) await this.assign(target, key, new Map([[column, owner]]), path);
    for (const child of create) await this.create(child, new Map([[column, owner]]));
  }

  private async linkPairs(
    owner: Sql,
    change: RelationChange,
    { join, near, far }: Record<'join' | 'near' | 'far', string>,
  ): Promise<void> {
    const { target } = change.relation;
    const list = (keys: unknown[]): Sql => parameter({ type: target.key.type, list: true }, keys);
    const leaving = list(await this.keysOf(target, change.disconnect));
    const joining = list(await this.wanted(change));
    await this.transaction.rows(
      sql`DELETE FROM ${named(join)} WHERE ${named(near)} = ${owner} AND (${change.replaces} OR ${named(far)} = ANY(${leaving}))`,
    );
    await this.transaction.rows(
      sql`INSERT INTO ${named(join)} (${named(near)}, ${named(far)}) SELECT ${owner}, unnest(${joining}) ON CONFLICT DO NOTHING`,
    );
  }
}
