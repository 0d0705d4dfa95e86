import type { Entity } from '../database/entities.ts';
import { readChange, type Reading } from '../database/queries/changes.ts';
import { readCursor } from '../database/queries/cursor.ts';
import { Needs } from '../database/queries/needs.ts';
import { readQuery } from '../database/queries/query.ts';
import { Reader } from '../database/queries/read.ts';
import { missing } from '../database/queries/write.ts';
import { readKey, type Records } from '../database/records.ts';
import type { Answers } from './answers.ts';
import { jsonBody } from './body.ts';
import { byMethod, type Exchange } from './exchange.ts';
import { nextSearch, pageSizeOf, readPage } from './lists.ts';
import { authorize } from './policies.ts';
import { readSearch } from './search.ts';

/** The REST routes of one entity, for one request. */
export class Resource {
  private readonly records: Records;
  private readonly answers: Answers;
  private readonly entity: Entity;
  private readonly exchange: Exchange;
  private readonly needs = new Needs();

  constructor({ records, answers }: { records: Records; answers: Answers }, entity: Entity, exchange: Exchange) {
    this.records = records;
    this.answers = answers;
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
    const { after, ...settings } = readSearch(request);
    const query = readQuery(entity, settings, needs);
    // A cursor holds a key, so it is only for a caller who may see keys.
    if (after !== undefined) needs.use(entity.key, 'after');
    const redact = await authorize(caller, needs);
    const seesKeys = entity.key.name in redact(entity, { [entity.key.name]: null });
    const paging = { size: pageSizeOf(request), cursor: after === undefined ? undefined : readCursor(query, after) };
    let next: string | undefined;
    const body = await this.answers.read(this.exchange, async (source, allowance) => {
      const page = await readPage(source, allowance, query, paging);
      next = page.after && nextSearch(request, query, paging.size, seesKeys ? page.after : undefined);
      return page.records.map((record) => redact(entity, record));
    });
    if (next) response.links({ next: `${encodeURI(entity.routes.path)}?${next}` });
    this.send(body);
  }

  private async get(key: unknown): Promise<void> {
    const { entity, needs } = this;
    const { request, caller } = this.exchange;
    const query = readQuery(entity, { ...readSearch(request, ['include']), where: { [entity.key.name]: key } }, needs);
    const redact = await authorize(caller, needs);
    const body = await this.answers.read(this.exchange, async (source, allowance) => {
      const [record] = await new Reader(source, allowance).find(query);
      if (!record) throw missing(entity);
      return redact(entity, record);
    });
    this.send(body);
  }

  private async write(mode: Reading['mode'], key?: unknown): Promise<void> {
    const { entity, needs } = this;
    const { request, response, caller } = this.exchange;
    const lenient = /\bhandling=lenient\b/.test(request.get('prefer') ?? '');
    const change = readChange(entity, jsonBody(request), { mode, lenient, needs });
    const query = readQuery(entity, readSearch(request, ['include']), needs);
    const redact = await authorize(caller, needs);
    if (key === null) throw missing(entity);
    let id: unknown;
    const body = await this.answers.write(this.exchange, (allowance, encode) =>
      this.records.write(async (writer, inside) => {
        const written = await (mode === 'create' ? writer.create(change) : writer.update(key, change));
        await new Reader(inside, allowance).complete(query, [written]);
        const record = redact(entity, written);
        id = record[entity.key.name];
        return encode(record);
      }),
    );
    if (mode === 'create' && (typeof id === 'string' || typeof id === 'number'))
      response.location(`${entity.routes.path}/${encodeURIComponent(id)}`);
    response.status(mode === 'create' ? 201 : 200);
    this.send(body);
  }

  /** Records are data, so a browser that is sent to them may neither run nor frame them. */
  private send(json: Buffer): void {
    const { response } = this.exchange;
    response.set('Content-Security-Policy', "default-src 'none'; frame-ancestors 'none'");
    response.set('Content-Type', 'application/json; charset=utf-8').send(json);
  }

  private async delete(key: unknown): Promise<void> {
    await authorize(this.exchange.caller, this.needs);
    await this.records.write((writer) => writer.delete(this.entity, key));
    this.exchange.response.status(204).end();
  }
}
