import { invalid } from '../../errors.ts';
import { noteIncluded } from '../../language/included.ts';
import { markRecord, type Row } from '../../language/records.ts';
import type { Connection } from '../connection.ts';
import type { Column, Entity, Relation } from '../entities.ts';
import { commas, parameter, raw, sql, type Sql } from '../sql.ts';
import { anchorOf, columnAt, relatedTo, tableAt, type Level } from './joins.ts';
import type { Query } from './query.ts';

/** The driver would turn a list of decimals into floats, so they travel as text. */
function selected(level: Level, column: Column): Sql {
  return column.type === 'Decimal' && column.list ? sql`${columnAt(level, column)}::text[]` : columnAt(level, column);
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
  return sql`ORDER BY ${commas(order)} OFFSET ${skip} LIMIT ${take ?? null}`;
}

/** Runs queries with one statement for each included relation, however many records there are. */
export class Reader {
  private readonly connection: Connection;
  private readonly maxIncluded: number;
  private included = 0;

  constructor(connection: Connection, maxIncluded = Infinity) {
    this.connection = connection;
    this.maxIncluded = maxIncluded;
  }

  async find(query: Query): Promise<Row[]> {
    return this.complete(query, await this.page(query));
  }

  /** The records, without their relations. */
  async page(query: Query, { locks = false } = {}): Promise<Row[]> {
    const rows = await this.connection.rows(
      sql`SELECT ${allColumns(query)} FROM ${tableAt(query)} WHERE ${query.where} ${slice(query)} ${raw(locks ? 'FOR NO KEY UPDATE' : '')}`,
    );
    return rows.map((values) => toRecord(query.entity, values));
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

  private async related(owners: Row[], anchor: Column, relation: Relation, query: Query): Promise<Row[][]> {
    const anchors = parameter(
      { type: anchor.type, list: true },
      owners.map((owner) => owner[anchor.name]),
    );
    const room = this.maxIncluded - this.included;
    const rows = await this.connection.rows<[owner: number, position: number, ...values: unknown[]]>(sql`
      SELECT owner.position::integer, related.*
      FROM unnest(${anchors}) WITH ORDINALITY AS owner(anchor, position), LATERAL (
        SELECT (row_number() OVER (ORDER BY ${commas(query.order)}))::integer, ${allColumns(query)}
        FROM ${tableAt(query)} WHERE ${relatedTo(raw('owner.anchor'), relation, query)} AND ${query.where} ${slice(query)}
      ) AS related LIMIT ${room < Infinity ? room + 1 : null}`);
    this.included += rows.length;
    if (rows.length > room)
      throw invalid('include', `An answer can include at most ${this.maxIncluded} records. Use take`, 'too_many');
    const groups = owners.map((): Row[] => []);
    for (const [owner, , ...values] of rows.sort((a, b) => a[1] - b[1]))
      groups[owner - 1]?.push(toRecord(query.entity, values));
    return groups;
  }
}
