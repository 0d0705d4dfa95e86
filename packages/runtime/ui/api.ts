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

export async function request(method: string, url: string, body?: unknown): Promise<{ value: unknown; next?: string }> {
  const headers = { 'content-type': 'application/json', prefer: 'handling=lenient' };
  const response = await fetch(url, body === undefined ? { method } : { method, headers, body: toJson(body) }).catch(
    () => Promise.reject(new Error('The server cannot be reached.')),
  );
  const value: unknown = await response.json().catch(() => undefined);
  if (!response.ok) throw new ApiError(response.status, value);
  return { value, next: /<(.*)>; rel="next"/.exec(response.headers.get('link') ?? '')?.[1] };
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
    const records: Row[] = [];
    // The server caps one answer, and says where the rest is.
    for (let url: string | undefined = `${endpointOf(entity).path}?${search.toString()}`; url !== undefined;) {
      const { value, next } = await request('GET', url);
      records.push(...[value].flat().map((row) => asRecord(entity, row)));
      url = next;
    }
    return records;
  },
  async findOne(entity, target) {
    const { key } = endpointOf(entity);
    const byKey = keyIn(target, key);
    if (Number.isNaN(byKey?.key)) return null;
    try {
      return (await db.find(entity, oneRecordQuery(target, key)))[0] ?? null;
    } catch (error) {
      // A key of the wrong type names no record.
      if (byKey && error instanceof ApiError && error.status === 400) return null;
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
