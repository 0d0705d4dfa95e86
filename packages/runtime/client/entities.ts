import { definedEntries, oneRecordQuery, type Row as Untyped } from '../language/records.ts';
import { toJson, type Answer, type CallOptions, type Connection } from './connection.ts';
import { ApiError } from './errors.ts';
import type { Exact, Include, Row, Selection } from './queries.ts';
import type { EntityShape, Key } from './shapes.ts';
import type { Create, Replace, Update } from './writes.ts';

interface Including<Entity extends EntityShape, Included> extends CallOptions {
  /** The relations to add to each record. */
  include?: Included & NoInference<Exact<Included, Include<Entity>>>;
}

/** Like `NoInfer`, which TypeScript has only since 5.4. */
type NoInference<Type> = [Type][Type extends unknown ? 0 : never];

export interface EntityClient<Entity extends EntityShape> {
  /** All records that match, from as many pages as it takes. */
  find<const Included extends Include<Entity> = {}>(
    query?: Selection<Entity> & Including<Entity, Included>,
  ): Promise<Row<Entity, Included>[]>;
  /** The records that match, a page at a time. A page has at most 1,000. */
  pages<const Included extends Include<Entity> = {}>(
    query?: Selection<Entity> & Including<Entity, Included> & { pageSize?: number },
  ): AsyncIterable<Row<Entity, Included>[]>;
  /** The first record that matches, or null. A filter whose value is undefined matches nothing. */
  findOne<const Included extends Include<Entity> = {}>(
    query: Omit<Selection<Entity>, 'take'> & Including<Entity, Included>,
  ): Promise<Row<Entity, Included> | null>;
  /** The record with this key. If there is none, it throws with the code `not_found`. */
  get<const Included extends Include<Entity> = {}>(
    key: Key<Entity>,
    options?: Including<Entity, Included>,
  ): Promise<Row<Entity, Included>>;
  create<const Included extends Include<Entity> = {}>(
    data: Create<Entity>,
    options?: Including<Entity, Included>,
  ): Promise<Row<Entity, Included>>;
  /** Changes the fields that are given. */
  update<const Included extends Include<Entity> = {}>(
    key: Key<Entity>,
    data: Update<Entity>,
    options?: Including<Entity, Included>,
  ): Promise<Row<Entity, Included>>;
  /** Resets the fields that are left out, except the key, generated values and fields with a policy. */
  replace<const Included extends Include<Entity> = {}>(
    key: Key<Entity>,
    data: Replace<Entity>,
    options?: Including<Entity, Included>,
  ): Promise<Row<Entity, Included>>;
  delete(key: Key<Entity>, options?: CallOptions): Promise<void>;
}

type Settings = CallOptions & Untyped;

/** A longer query goes in a body. A next page's `Link` repeats it with a cursor, and nginx allows 4 KB of headers. */
const MAX_SEARCH_LENGTH = 2000;
const MAX_PAGE_SIZE = 1000;

function searchOf(query: Untyped): URLSearchParams {
  return new URLSearchParams(
    definedEntries(query).map(([name, value]) => [name, typeof value === 'number' ? String(value) : toJson(value)]),
  );
}

function withSearch(path: string, search: URLSearchParams | string): string {
  return String(search) === '' ? path : `${path}?${String(search)}`;
}

function asksForLess(error: unknown): boolean {
  return error instanceof ApiError && (error.status === 429 || error.errors[0]?.code === 'too_large');
}

async function* readPages(
  connection: Connection,
  path: string,
  { signal, headers, pageSize, ...query }: Settings & { pageSize?: number },
): AsyncGenerator<unknown[]> {
  const form = searchOf(query);
  const isLong = String(form).length > MAX_SEARCH_LENGTH;
  let size = Math.min(pageSize ?? MAX_PAGE_SIZE, MAX_PAGE_SIZE);
  if (!Number.isInteger(size) || size < 1) throw new RangeError(`pageSize is ${size}. Give a whole number from 1 up.`);

  /** If a page is too large for an answer, smaller ones are tried. */
  async function readPage(search: string): Promise<Answer> {
    try {
      return await connection({
        ...(isLong ? { method: 'POST', body: form } : { method: 'GET' }),
        path: withSearch(path, search),
        signal,
        headers: {
          ...headers,
          ...(isLong && { 'x-http-method-override': 'GET' }),
          ...(size < MAX_PAGE_SIZE && { prefer: `maxpagesize=${size}` }),
        },
      });
    } catch (error) {
      if (!asksForLess(error) || size === 1) throw error;
      size = Math.ceil(size / 10);
      return readPage(search);
    }
  }

  let search: string | undefined = isLong ? '' : String(form);
  while (search !== undefined) {
    const page: Answer = await readPage(search);
    yield page.value as unknown[];
    // Only the link's query is used, so the request stays below `baseUrl`, which the server may not know.
    search = /\?([^>]*)>; rel="next"/.exec(page.headers.get('link') ?? '')?.[1];
  }
}

function recordPath(path: string, key: unknown): string {
  const text = key instanceof Date ? key.toISOString() : String(key);
  // Each of these would be the address of some other thing.
  if (key === undefined || key === null || /^\.{0,2}$/.test(text))
    throw new TypeError(`'${text}' cannot be the key of a record at ${path}.`);
  return `${path}/${encodeURIComponent(text)}`;
}

/** The methods of `EntityClient`. Their types come from the generated declarations. */
export function entityClient(connection: Connection, path: string): Record<keyof EntityClient<EntityShape>, unknown> {
  async function send(method: string, to: string, settings: Settings = {}, data?: unknown): Promise<unknown> {
    const { signal, headers, ...query } = settings;
    const body = data === undefined ? undefined : toJson(data);
    return (await connection({ method, path: withSearch(to, searchOf(query)), body, signal, headers })).value;
  }
  async function find(query: Settings = {}): Promise<unknown[]> {
    const pages: unknown[][] = [];
    for await (const page of readPages(connection, path, query)) pages.push(page);
    return pages.flat();
  }
  return {
    find,
    pages: (query: Settings = {}) => readPages(connection, path, query),
    findOne: async (query: Settings = {}) => (await find(oneRecordQuery({ ...query }, '')))[0] ?? null,
    get: async (key: unknown, options?: Settings) => send('GET', recordPath(path, key), options),
    create: (data: unknown, options?: Settings) => send('POST', path, options, data),
    update: async (key: unknown, data: unknown, options?: Settings) =>
      send('PATCH', recordPath(path, key), options, data),
    replace: async (key: unknown, data: unknown, options?: Settings) =>
      send('PUT', recordPath(path, key), options, data),
    delete: async (key: unknown, options?: Settings) => send('DELETE', recordPath(path, key), options),
  };
}
