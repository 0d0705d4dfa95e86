import { describeIssues, type Issue } from '../errors.ts';
import { noteIncluded, withRelationChanges } from '../language/included.ts';
import { watchRelations } from '../language/missing-relations.ts';
import {
  definedEntries,
  entityOf,
  isObject,
  keyIn,
  markRecord,
  oneRecordQuery,
  onlyOne,
  type Database,
  type Row,
} from '../language/records.ts';

export interface EntityEndpoint {
  path: string;
  key: string;
  /** The entity that each relation leads to. */
  relations?: Record<string, string>;
}

/** A longer query goes in a body. A next page's `Link` repeats it with a cursor, and nginx allows 4 KB of headers. */
const MAX_SEARCH_LENGTH = 2000;
const SMALLER_PAGE_SIZES = [100, 10, 1];

let endpoints: ReadonlyMap<string, EntityEndpoint> = new Map();

export function setEndpoints(known: Record<string, EntityEndpoint>): void {
  endpoints = new Map(Object.entries(known));
}

function endpointOf(entity: string): EntityEndpoint {
  const endpoint = endpoints.get(entity);
  if (!endpoint) throw new Error(`The app has no entity '${entity}'.`);
  return endpoint;
}

/** `errors` lets a `catch` show each message beside its field. */
class ApiError extends Error {
  readonly status: number;
  readonly errors: Issue[];

  constructor(status: number, body: unknown) {
    const errors = isObject(body) && Array.isArray(body['errors']) ? (body['errors'] as Issue[]) : [];
    super(describeIssues(errors) || `The server answered with status ${status}.`);
    this.status = status;
    this.errors = errors;
  }
}

/** JSON would turn NaN into null, and so quietly clear a field. */
function toJson(value: unknown): string {
  return JSON.stringify(value, (_, member: unknown) =>
    typeof member === 'bigint' || (typeof member === 'number' && !Number.isFinite(member)) ? String(member) : member,
  );
}

interface Answer {
  value: unknown;
  /** The address of a list's next page. */
  next?: string;
}

async function exchange(url: string, init: RequestInit): Promise<Answer> {
  const response = await fetch(url, init).catch(() => Promise.reject(new Error('The server cannot be reached.')));
  const value: unknown = await response.json().catch(() => undefined);
  if (!response.ok) throw new ApiError(response.status, value);
  return { value, next: /<(.*)>; rel="next"/.exec(response.headers.get('link') ?? '')?.[1] };
}

export function request(method: string, url: string, body?: unknown): Promise<Answer> {
  const headers = { 'content-type': 'application/json', prefer: 'handling=lenient' };
  return exchange(url, body === undefined ? { method } : { method, headers, body: toJson(body) });
}

function asksForLess(error: unknown): boolean {
  return error instanceof ApiError && (error.status === 429 || error.errors[0]?.code === 'too_large');
}

/** The server caps one answer, and says where the rest is. If a page is too large for an answer, smaller ones are tried. */
async function readList(path: string, search: URLSearchParams): Promise<unknown[]> {
  const isLong = search.toString().length > MAX_SEARCH_LENGTH;
  const pages: unknown[] = [];
  const sizes = [...SMALLER_PAGE_SIZES];
  const headers: Record<string, string> = isLong ? { 'x-http-method-override': 'GET' } : {};
  for (let url: string | undefined = isLong ? path : `${path}?${search.toString()}`; url !== undefined;) {
    try {
      const { value, next } = await exchange(url, isLong ? { method: 'POST', headers, body: search } : { headers });
      pages.push(value);
      url = next;
    } catch (error) {
      if (!asksForLess(error) || sizes.length === 0) throw error;
      headers['prefer'] = `maxpagesize=${sizes.shift()}`;
    }
  }
  return pages.flat();
}

function asRecord(entity: string, value: unknown): Row {
  if (!isObject(value)) throw new TypeError(`The server's answer is not a record of '${entity}'.`);
  const { relations } = endpointOf(entity);
  if (relations) watchRelations(value, entity, relations);
  for (const [name, target] of Object.entries(relations ?? {})) {
    if (!Object.hasOwn(value, name)) continue;
    for (const related of [value[name]].flat()) if (isObject(related)) asRecord(target, related);
    noteIncluded(value, name, endpointOf(target).key);
  }
  return markRecord(value, entity);
}

async function recordUrl(entity: string, target: unknown): Promise<string> {
  const { path, key } = endpointOf(entity);
  const byKey = keyIn(target, key);
  const id = byKey ? byKey.key : onlyOne(entity, await db.find(entity, oneRecordQuery(target, key, 2)))?.[key];
  // Anything else would be the address of some other thing.
  if ((typeof id !== 'string' && typeof id !== 'number' && typeof id !== 'bigint') || /^\.{0,2}$/.test(String(id)))
    throw new TypeError(`There is no such ${entity}`);
  return `${path}/${encodeURIComponent(id.toString())}`;
}

export const db: Database = {
  async find(entity, query) {
    const search = new URLSearchParams(
      definedEntries(isObject(query) ? query : {}).map(([name, value]) => [
        name,
        typeof value === 'string' ? value : toJson(value),
      ]),
    );
    return (await readList(endpointOf(entity).path, search)).map((row) => asRecord(entity, row));
  },
  async findOne(entity, target) {
    const { key } = endpointOf(entity);
    const byKey = keyIn(target, key);
    if (Number.isNaN(byKey?.key)) return null;
    try {
      return (await db.find(entity, oneRecordQuery(target, key)))[0] ?? null;
    } catch (error) {
      // A key of the wrong type names no record.
      if (byKey && error instanceof ApiError && error.status === 400 && !asksForLess(error)) return null;
      throw error;
    }
  },
  async create(entity, data = {}) {
    return asRecord(entity, (await request('POST', endpointOf(entity).path, data)).value);
  },
  async update(named, target, data) {
    const entity = entityOf(named, target);
    return asRecord(entity, (await request('PATCH', await recordUrl(entity, target), withRelationChanges(data))).value);
  },
  async delete(named, target) {
    await request('DELETE', await recordUrl(entityOf(named, target), target));
  },
};
