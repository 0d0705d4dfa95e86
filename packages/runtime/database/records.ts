import { withRelationChanges } from '../language/included.ts';
import { entityOf, keyIn, oneRecordQuery, onlyOne, type Database, type Row } from '../language/records.ts';
import type { Connection, Transaction } from './connection.ts';
import type { Entities, Entity } from './entities.ts';
import { readChange } from './queries/changes.ts';
import { readValue } from './queries/conditions.ts';
import { Needs } from './queries/needs.ts';
import { readQuery } from './queries/query.ts';
import { Reader } from './queries/read.ts';
import { Writer, missing, type WriteObserver } from './queries/write.ts';

/** The key that a value stands for. One of the wrong type names no record. */
export function readKey({ key }: Entity, given: unknown): unknown {
  try {
    return readValue(key, given, '');
  } catch {
    return undefined;
  }
}

/** A record that is found by a filter is locked, so the filter still holds when it is written. */
async function keyOf(inside: Transaction, entity: Entity, target: unknown): Promise<unknown> {
  const { name: keyName } = entity.key;
  const byKey = keyIn(target, keyName);
  const matches = (): Promise<Row[]> =>
    new Reader(inside).page(readQuery(entity, oneRecordQuery(target, keyName, 2), new Needs()), { locks: true });
  const key = byKey ? readKey(entity, byKey.key) : onlyOne(entity.name, await matches())?.[keyName];
  if (key === undefined) throw missing(entity);
  return key;
}

/** The database calls of code on the server. That code is trusted, so no policy and no cap applies. */
export class Records implements Database {
  readonly entities: Entities;
  readonly connection: Connection;
  private readonly observer: WriteObserver | undefined;

  constructor(entities: Entities, connection: Connection, observer: WriteObserver | undefined) {
    this.entities = entities;
    this.connection = connection;
    this.observer = observer;
  }

  on(connection: Connection): Records {
    return new Records(this.entities, connection, this.observer);
  }

  async find(entity: string, query?: unknown): Promise<Row[]> {
    return new Reader(this.connection).find(readQuery(this.named(entity), query, new Needs()));
  }

  async findOne(name: string, target?: unknown): Promise<Row | null> {
    const entity = this.named(name);
    const byKey = keyIn(target, entity.key.name);
    if (byKey && readKey(entity, byKey.key) === undefined) return null;
    const [record = null] = await this.find(name, oneRecordQuery(target, entity.key.name));
    return record;
  }

  async create(entity: string, data: unknown = {}): Promise<Row> {
    const change = readChange(this.named(entity), data, { mode: 'create', lenient: true, needs: new Needs() });
    return this.write((writer) => writer.create(change));
  }

  async update(name: string | undefined, target: unknown, data: unknown): Promise<Row> {
    const entity = this.named(entityOf(name, target));
    const change = readChange(entity, withRelationChanges(data), { mode: 'update', lenient: true, needs: new Needs() });
    return this.write(async (writer, inside) => writer.update(await keyOf(inside, entity, target), change));
  }

  async delete(name: string | undefined, target: unknown): Promise<void> {
    const entity = this.named(entityOf(name, target));
    await this.write(async (writer, inside) => writer.delete(entity, await keyOf(inside, entity, target)));
  }

  write<Result>(work: (writer: Writer, inside: Transaction) => Promise<Result>): Promise<Result> {
    return this.connection.transaction((inside) => work(new Writer(inside, this.observer), inside));
  }

  private named(name: string): Entity {
    const entity = this.entities.get(name);
    if (!entity) throw new TypeError(`The app has no entity '${name}'.`);
    return entity;
  }
}
