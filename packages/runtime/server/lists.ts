import type { Request } from 'express';
import type { RowSource } from '../database/connection.ts';
import type { Allowance } from '../database/queries/allowance.ts';
import { fromCursor, writeCursor, type Position } from '../database/queries/cursor.ts';
import type { Query } from '../database/queries/query.ts';
import { Reader } from '../database/queries/read.ts';
import type { Row } from '../language/records.ts';
import { searchOf, wasSentInBody } from './search.ts';

// How a list is cut into pages.

const MAX_PAGE_SIZE = 1000;

export interface Page {
  records: Row[];
  /** The cursor for the next page, if the size of a page has cut the list short. */
  after?: string;
}

/** A client asks for smaller pages if whole ones are too large for an answer. */
export function pageSizeOf(request: Request): number {
  const preferred = /\bmaxpagesize=([1-9]\d*)/.exec(request.get('prefer') ?? '')?.[1];
  return Math.min(Number(preferred ?? Infinity), MAX_PAGE_SIZE);
}

export async function readPage(
  source: RowSource,
  allowance: Allowance,
  query: Query,
  { size, cursor }: { size: number; cursor: Position[] | undefined },
): Promise<Page> {
  const reader = new Reader(source, allowance);
  // One more than fits shows whether there is a next page.
  const limited = { ...query, take: Math.min(query.take ?? Infinity, size + 1) };
  const read = (narrowed: Query): Promise<[Row, Position | null][]> => reader.positioned(narrowed, size);
  const found = await (cursor ? fromCursor(source, limited, cursor, read) : read(limited));
  const records = await reader.complete(
    query,
    found.slice(0, size).map(([record]) => record),
  );
  const [last, next] = found.slice(size - 1).map(([, position]) => position);
  return { records, after: last && next ? writeCursor(query, last, next) : undefined };
}

/** The query of the next page's address. Without a cursor, that page is found by counting. */
export function nextSearch(request: Request, { skip, take }: Query, size: number, after: string | undefined): string {
  // What did not fit in the request's address does not fit in a header, so the client sends it again.
  const isInBody = wasSentInBody(request);
  const next = isInBody ? new URLSearchParams() : searchOf(request);
  if (after === undefined) next.set('skip', String(skip + size));
  else if (isInBody) next.set('skip', '0');
  else next.delete('skip');
  if (take !== undefined) next.set('take', String(take - size));
  if (after !== undefined) next.set('after', after);
  return next.toString();
}
