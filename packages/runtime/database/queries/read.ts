import pg from 'pg';
import { invalid } from '../../errors.ts';
import { noteIncluded } from '../../language/included.ts';
import { markRecord, type Row } from '../../language/records.ts';
import type { RowSource } from '../connection.ts';
import type { Column, Entity, Relation } from '../entities.ts';
import { commas, named, parameter, raw, sql, sqlType, type Sql } from '../sql.ts';
import { StoredJson, type Allowance } from './allowance.ts';
import { positionIn, type Position } from './cursor.ts';
import { aliasOf, anchorOf, columnAt, relatedTo, tableAt, type Level } from './joins.ts';
import { orderList } from './order.ts';
import type { Query } from './query.ts';

/** PostgreSQL counts the parameters of a statement in 16 bits. */
const MAX_PARAMETERS = 65_535;
/** No field has a dot in its name. */
const RANK = named('locus.rank');

/** The driver would turn a list of decimals into floats, and knows no list of citext, so they travel as text. */
export function selected(level: Level, column: Column): Sql {
  const asText = sqlType(column) === 'numeric[]' || sqlType(column) === 'text[]';
  return asText ? sql`${columnAt(level, column)}::text[]` : columnAt(level, column);
}

export function allColumns(level: Level): Sql {
  return commas([...level.entity.columns.values()].map((column) => selected(level, column)));
}

function decoded(value: unknown): unknown {
  return value instanceof Date ? value.toISOString() : Array.isArray(value) ? value.map(decoded) : value;
}

export function toRecord({ name, columns }: Entity, values: unknown[]): Row {
  return markRecord(Object.fromEntries([...columns.keys()].map((field, at) => [field, decoded(values[at])])), name);
}

function slice({ order, skip, take }: Query): Sql {
  return sql`ORDER BY ${orderList(order)} OFFSET ${skip} LIMIT ${take ?? null}`;
}

function tooComplex(problem: string): Error {
  return invalid(
    'where',
    `${problem}. Give many values of one field as one list, as in { id: { in: [1, 2] } }`,
    'too_many',
  );
}

/** Runs queries with one statement for each included relation, however many records there are. */
export class Reader {
  private readonly source: RowSource;
  /** With one, the records are for an answer, and only fit to be turned into JSON. */
  private readonly allowance: Allowance | undefined;

  constructor(source: RowSource, allowance?: Allowance) {
    this.source = source;
    this.allowance = allowance;
  }

  async find(query: Query): Promise<Row[]> {
    return this.complete(query, await this.page(query));
  }

  /** The records, without their relations. */
  async page(query: Query, { locks = false } = {}): Promise<Row[]> {
    return (await this.top(query, raw('NULL'), locks)).map(([record]) => record);
  }

  /** The records, without their relations. From the one with the number `first` on, each has its position in the order. */
  positioned(query: Query, first: number): Promise<[Row, Position | null][]> {
    const number = raw('row_number() OVER (ROWS UNBOUNDED PRECEDING)');
    return this.top(query, sql`CASE WHEN ${number} >= ${first} THEN ${positionIn(query.order)} END`, false);
  }

  async complete({ entity, include }: Query, records: Row[]): Promise<Row[]> {
    for (const [relation, inner] of records.length > 0 ? include : []) {
      const groups = await this.related(records, anchorOf(entity, relation), relation, inner);
      await this.complete(inner, groups.flat());
      records.forEach((record, index) => {
        const value = relation.many ? groups[index] : (groups[index]?.[0] ?? null);
        Object.defineProperty(record, relation.name, { value, enumerable: true, writable: true, configurable: true });
        noteIncluded(record, relation.name, relation.target.key.name);
      });
    }
    return records;
  }

  private top<Extra>(query: Query, extra: Sql, locks: boolean): Promise<[Row, Extra][]> {
    const alias = aliasOf(query);
    const lock = raw(locks ? 'FOR NO KEY UPDATE' : '');
    const chosen = sql`SELECT * FROM ${tableAt(query)} WHERE ${query.where} ${slice(query)} ${lock}`;
    return this.select<Extra>(query, extra, sql`FROM (${chosen}) AS ${alias}`);
  }

  private async related(owners: Row[], anchor: Column, relation: Relation, query: Query): Promise<Row[][]> {
    const anchors = parameter(
      { type: anchor.type, list: true },
      owners.map((owner) => owner[anchor.name]),
    );
    const found = await this.select<[owner: number, rank: number]>(
      query,
      sql`ARRAY[owner.position, ${RANK}]::integer[]`,
      sql`FROM unnest(${anchors}) WITH ORDINALITY AS owner(anchor, position), LATERAL (
        SELECT row_number() OVER (ORDER BY ${orderList(query.order)}) AS ${RANK}, *
        FROM ${tableAt(query)} WHERE ${relatedTo(raw('owner.anchor'), relation, query)} AND ${query.where} ${slice(query)}
      ) AS ${aliasOf(query)} LIMIT ${this.allowance?.includeLimit ?? null}`,
    );
    this.allowance?.chargeIncluded(found.length);
    const groups = owners.map((): Row[] => []);
    for (const [record, [owner]] of found.sort(([, [, a]], [, [, b]]) => a - b)) groups[owner - 1]?.push(record);
    return groups;
  }

  /** `from` has done its own skipping and taking, so that only the rows which are sent get measured. */
  private async select<Extra>(level: Level, extra: Sql, from: Sql): Promise<[Row, Extra][]> {
    const { allowance } = this;
    const columns = [...level.entity.columns.values()];
    const isUnparsed = (column?: Column): boolean => allowance !== undefined && column?.type === 'Json';
    const selection = columns.map((column) =>
      isUnparsed(column) ? sql`to_jsonb(${columnAt(level, column)})::text` : selected(level, column),
    );
    const rows = await this.run(
      sql`SELECT ${extra}, ${allowance?.guard(level) ?? raw('NULL')}, ${commas(selection)} ${from}`,
    );
    return rows.map(([extraValue, , ...stored]) => {
      const values = stored.map((value, at) =>
        typeof value === 'string' && isUnparsed(columns[at]) ? new StoredJson(value) : value,
      );
      const record = toRecord(level.entity, values);
      allowance?.charge(record);
      return [record, extraValue as Extra];
    });
  }

  private async run(statement: Sql): Promise<unknown[][]> {
    if (statement.values.length > MAX_PARAMETERS)
      throw tooComplex(`A query can compare with at most ${MAX_PARAMETERS} separate values`);
    try {
      return await this.source.rows(statement);
    } catch (error) {
      // Class 54 is for the limits of PostgreSQL itself, such as the depth of its stack.
      if (error instanceof pg.DatabaseError && error.code?.startsWith('54'))
        throw tooComplex('The query is too complex for the database');
      throw this.allowance?.explain(error) ?? error;
    }
  }
}
