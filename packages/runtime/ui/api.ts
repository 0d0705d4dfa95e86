import { entityOf, isObject, markRecord, type Database, type Row } from '../language/records.ts';

export interface EntityEndpoint {
  path: string;
  key: string;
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
  readonly errors: Row[];

  constructor(status: number, body: unknown) {
    const errors = isObject(body) && Array.isArray(body['errors']) ? body['errors'].filter(isObject) : [];
    super(
      errors.map(({ path, message }) => [path, message].filter(Boolean).join(': ')).join('; ') ||
        `The server answered with status ${status}.`,
    );
    this.status = status;
    this.errors = errors;
  }
}

function toJson(value: unknown): string {
  return JSON.stringify(value, (_, member: unknown) => (typeof member === 'bigint' ? String(member) : member));
}

export async function request(method: string, url: string, body?: unknown): Promise<unknown> {
  const response = await fetch(
    url,
    body === undefined ? { method } : { method, headers: { 'content-type': 'application/json' }, body: toJson(body) },
  );
  const result: unknown = await response.json().catch(() => undefined);
  if (!response.ok) throw new ApiError(response.status, result);
  return result;
}

function asRecord(entity: string, value: unknown): Row {
  if (!isObject(value)) throw new TypeError(`The server's answer is not a record of '${entity}'.`);
  return markRecord(value, entity);
}

async function recordUrl(entity: string, target: unknown): Promise<string> {
  const { path, key } = endpointOf(entity);
  const record = isObject(target) && !(key in target) && 'where' in target ? await db.findOne(entity, target) : target;
  const id = isObject(record) ? record[key] : record;
  if (typeof id !== 'string' && typeof id !== 'number' && typeof id !== 'bigint')
    throw new TypeError(`There is no such record of '${entity}'.`);
  return `${path}/${encodeURIComponent(String(id))}`;
}

export const db: Database = {
  async find(entity, query) {
    const settings = Object.entries(isObject(query) ? query : {}).filter(([, value]) => value !== undefined);
    const search = new URLSearchParams(
      settings.map(([name, value]) => [name, typeof value === 'string' ? value : toJson(value)]),
    );
    const rows = await request('GET', `${endpointOf(entity).path}?${search.toString()}`);
    return [rows].flat().map((row) => asRecord(entity, row));
  },
  async findOne(entity, target) {
    const query = isObject(target) ? target : { where: { [endpointOf(entity).key]: target ?? null } };
    const [row = null] = await db.find(entity, { ...query, take: 1 });
    return row;
  },
  create: async (entity, data = {}) => asRecord(entity, await request('POST', endpointOf(entity).path, data)),
  async update(named, target, data) {
    const entity = entityOf(named, target);
    return asRecord(entity, await request('PATCH', await recordUrl(entity, target), data));
  },
  async delete(named, target) {
    await request('DELETE', await recordUrl(entityOf(named, target), target));
  },
};
