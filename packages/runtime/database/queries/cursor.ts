import { hash } from 'node:crypto';
import pg from 'pg';
import { z } from 'zod';
import { RequestError, invalid } from '../../errors.ts';
import type { RowSource } from '../connection.ts';
import { commas, sql, type Sql } from '../sql.ts';
import { columnAt, tableAt } from './joins.ts';
import { comesAfter, type OrderTerm } from './order.ts';
import type { Query } from './query.ts';

// A cursor says where a page ended: the values that its last record had in each term of the order. So the next page
// does not depend on how many records come before it by then.

/** A cursor travels in a header and in an address, and proxies allow those only a few kilobytes. */
const MAX_VALUE_BYTES = 1000;
const DIGEST_LENGTH = 16;

/** A value as text, or the digest of one that is too long. */
const MARK = z.union([z.string(), z.null(), z.tuple([z.string()])]);
const POSITION = z.array(MARK);
const CURSOR = z.tuple([z.string(), POSITION], POSITION);

/** Where one record stands in an order. The last mark is its key, which is never a digest. */
export type Position = z.infer<typeof POSITION>;

function digest(text: string): string {
  return hash('sha256', text).slice(0, DIGEST_LENGTH);
}

function fingerprintOf({ entity, order }: Query): string {
  return digest(JSON.stringify([entity.name, order.map(({ name, descends }) => [name, descends])])).slice(0, 6);
}

/** Selects a record's position. */
export function positionIn(order: OrderTerm[]): Sql {
  const room = Math.floor(MAX_VALUE_BYTES / Math.max(1, order.length - 1));
  const marks = order.map(({ value }, index) => {
    const text = sql`${value}::text`;
    if (index === order.length - 1) return sql`to_json(${text})`;
    const digested = sql`left(encode(sha256(convert_to(${text}, 'UTF8')), 'hex'), ${DIGEST_LENGTH})`;
    return sql`CASE WHEN octet_length(${text}) > ${room} THEN json_build_array(${digested}) ELSE to_json(${text}) END`;
  });
  return sql`to_json(ARRAY[${commas(marks)}])`;
}

function isSpeltOut(position: Position): position is (string | null)[] {
  return position.every((mark) => !Array.isArray(mark));
}

/** A digest needs a record that still has the value, so the first record of the next page is named as a second chance. */
export function writeCursor(query: Query, last: Position, next: Position): string {
  const cursor = [fingerprintOf(query), last, ...(isSpeltOut(last) ? [] : [next])];
  return Buffer.from(JSON.stringify(cursor)).toString('base64url');
}

function notACursor(): RequestError {
  return invalid(
    'after',
    "Expected the value from a Link header, for a list with the same 'orderBy'",
    'invalid_cursor',
  );
}

function decode(given: unknown): unknown {
  try {
    return typeof given === 'string' ? JSON.parse(Buffer.from(given, 'base64url').toString()) : undefined;
  } catch {
    return undefined;
  }
}

export function readCursor(query: Query, given: unknown): Position[] {
  const [fingerprint, ...positions] = CURSOR.safeParse(decode(given)).data ?? [];
  const fits = (position: Position): boolean =>
    position.length === query.order.length && typeof position.at(-1) === 'string';
  if (fingerprint !== fingerprintOf(query) || positions.length > 2 || !positions.every(fits)) throw notACursor();
  return positions;
}

/** Undefined if the record has gone, or no longer has the values that the digests stand for. */
async function spellOut(source: RowSource, query: Query, position: Position): Promise<(string | null)[] | undefined> {
  if (isSpeltOut(position)) return position;
  const texts = commas(query.order.map(({ value }) => sql`${value}::text`));
  const [current = []] = await source.rows<(string | null)[]>(
    sql`SELECT ${texts} FROM ${tableAt(query)} WHERE ${columnAt(query, query.entity.key)} = ${position.at(-1)}`,
  );
  const values = position.map((mark, index) => {
    const text = current[index];
    return Array.isArray(mark) && typeof text === 'string' && digest(text) === mark[0] ? text : mark;
  });
  return isSpeltOut(values) ? values : undefined;
}

/** Runs the query from the cursor on. */
export async function fromCursor<Result>(
  source: RowSource,
  query: Query,
  positions: Position[],
  run: (narrowed: Query) => Promise<Result>,
): Promise<Result> {
  try {
    for (const [index, position] of positions.entries()) {
      const bounds = await spellOut(source, query, position);
      const isOfNextPage = index > 0;
      if (bounds)
        return await run({ ...query, where: sql`${query.where} AND ${comesAfter(query.order, bounds, isOfNextPage)}` });
    }
  } catch (error) {
    // Class 22 is for a value that does not fit its type, and those of the filter have been checked.
    throw error instanceof pg.DatabaseError && error.code?.startsWith('22') ? notACursor() : error;
  }
  const message =
    'The records at the end of the last page have changed, so its place is lost. Start from the first page';
  throw new RequestError(409, [{ path: 'after', message, code: 'stale_cursor' }]);
}
