import type { Request } from 'express';
import type { Entity } from '../database/entities.ts';
import { readChange, type Reading } from '../database/queries/changes.ts';
import { Needs } from '../database/queries/needs.ts';
import { readQuery } from '../database/queries/query.ts';
import { Reader } from '../database/queries/read.ts';
import { missing } from '../database/queries/write.ts';
import { readKey, type Records } from '../database/records.ts';
import { invalid } from '../errors.ts';
import type { Row } from '../language/records.ts';
import { jsonBody } from './body.ts';
import { byMethod, type Exchange } from './exchange.ts';
import { parseJson } from './json.ts';
import { authorize } from './policies.ts';

const MAX_TAKE = 1000;
const MAX_INCLUDED = 20_000;

function searchOf({ originalUrl }: Request): URLSearchParams {
  return new URLSearchParams(/\?(.*)/.exec(originalUrl)?.[1]);
}

function readSearch(request: Request, allowed?: string[]): Row {
  const settings = new Map<string, unknown>();
  for (const [name, text] of searchOf(request)) {
    if (settings.has(name)) throw invalid(name, 'It is given twice', 'duplicate_parameter');
    if (allowed && !allowed.includes(name)) throw invalid(name, 'It does not apply here', 'unknown_parameter');
    const isJson = name === 'where' || /^\s*[[{"]/.test(text);
    settings.set(name, text === '' ? undefined : isJson ? parseJson(text, name) : text);
  }
  return Object.fromEntries(settings);
}

/** The REST routes of one entity, for one request. */
export class Resource {
  private readonly records: Records;
  private readonly entity: Entity;
  private readonly exchange: Exchange;
  private readonly needs = new Needs();

  constructor(records: Records, entity: Entity, exchange: Exchange) {
    this.records = records;
    this.entity = entity;
    this.exchange = exchange;
  }

  answer(id: string | undefined): Promise<void> {
    if (id === undefined) return byMethod(this.exchange, { GET: () => this.list(), POST: () => this.write('create') });
    this.needs.use(this.entity.key, this.entity.key.name);
    const key = readKey(this.entity, id) ?? null;
    return byMethod(this.exchange, {
      GET: () => this.get(key),
      PUT: () => this.write('replace', key),
      PATCH: () => this.write('update', key),
      DELETE: () => this.delete(key),
    });
  }

  private async list(): Promise<void> {
    const { entity, needs } = this;
    const { request, response, caller } = this.exchange;
    const query = readQuery(entity, readSearch(request), needs);
    const redact = await authorize(caller, needs);
    const reader = new Reader(this.records.connection, MAX_INCLUDED);
    // One more than the cap shows whether the cap has cut the list short.
    const page = await reader.page({ ...query, take: Math.min(query.take ?? Infinity, MAX_TAKE + 1) });
    const records = await reader.complete(query, page.slice(0, MAX_TAKE));
    if (page.length > MAX_TAKE) {
      const next = searchOf(request);
      next.set('skip', String(query.skip + MAX_TAKE));
      if (query.take !== undefined) next.set('take', String(query.take - MAX_TAKE));
      response.links({ next: `${encodeURI(entity.routes.path)}?${next.toString()}` });
    }
    response.json(records.map((record) => redact(entity, record)));
  }

  private async get(key: unknown): Promise<void> {
    const { entity, needs } = this;
    const { request, response, caller } = this.exchange;
    const query = readQuery(entity, { ...readSearch(request, ['include']), where: { [entity.key.name]: key } }, needs);
    const redact = await authorize(caller, needs);
    const [record] = await new Reader(this.records.connection, MAX_INCLUDED).find(query);
    if (!record) throw missing(entity);
    response.json(redact(entity, record));
  }

  private async write(mode: Reading['mode'], key?: unknown): Promise<void> {
    const { entity, needs } = this;
    const { request, response, caller } = this.exchange;
    const lenient = /\bhandling=lenient\b/.test(request.get('prefer') ?? '');
    const change = readChange(entity, jsonBody(request), { mode, lenient, needs });
    const query = readQuery(entity, readSearch(request, ['include']), needs);
    const redact = await authorize(caller, needs);
    if (key === null) throw missing(entity);
    const record = await this.records.write(async (writer, inside) => {
      const written = await (mode === 'create' ? writer.create(change) : writer.update(key, change));
      await new Reader(inside, MAX_INCLUDED).complete(query, [written]);
      return redact(entity, written);
    });
    const id = record[entity.key.name];
    if (mode === 'create' && (typeof id === 'string' || typeof id === 'number'))
      response.location(`${entity.routes.path}/${encodeURIComponent(id)}`);
    response.status(mode === 'create' ? 201 : 200).json(record);
  }

  private async delete(key: unknown): Promise<void> {
    await authorize(this.exchange.caller, this.needs);
    await this.records.write((writer) => writer.delete(this.entity, key));
    this.exchange.response.status(204).end();
  }
}
