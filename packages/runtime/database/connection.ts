import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { SetupError, messageOf } from '../errors.ts';
import { cancelOnAbort } from './cancel.ts';
import { connectAdvice } from './connect-advice.ts';
import { Outage, classifyFailure, noteClosed } from './outage.ts';
import type { Sql } from './sql.ts';

export const DATA_FOLDER = '.locus/data';

const CONNECT_TIMEOUT_MS = 10_000;
/** After this long without traffic, TCP asks whether the database's machine is still there. */
const KEEPALIVE_MS = 20_000;
const MAX_CONFLICTS = 100;

/** A database, or one transaction of it. */
export interface Connection {
  /** Each row is a list, because a column can have any name. */
  rows<Row extends unknown[] = unknown[]>(statement: Sql | string): Promise<Row[]>;
  /** All of the work is kept, or none. Transactions can nest. After a deadlock, the outermost one is done again. */
  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result>;
}

/** All that reading needs of a connection. */
export type RowSource = Pick<Connection, 'rows'>;

/** A deadlock, or a serializable transaction that another one got in the way of. */
function isConflict(error: unknown): error is Error {
  return error instanceof pg.DatabaseError && (error.code === '40P01' || error.code === '40001');
}

function send<Row extends unknown[]>(
  client: pg.ClientBase,
  statement: Sql | string,
): Promise<pg.QueryArrayResult<Row>> {
  const { text, values } = typeof statement === 'string' ? { text: statement, values: [] } : statement;
  return client
    .query<Row>({ text, values, rowMode: 'array' })
    .catch((error: unknown) => Promise.reject(classifyFailure(client, error)));
}

export class Transaction implements Connection {
  readonly client: pg.ClientBase;
  /** A conflict or an outage that it has met. That is how it ends, even if some code has caught the error. */
  private interruption: Error | undefined;
  private readonly outermost: Transaction;
  private isOpen = true;
  private lastInner: Promise<unknown> = Promise.resolve();
  private lastStatement: Promise<unknown> = Promise.resolve();

  constructor(client: pg.ClientBase, outer?: Transaction) {
    this.client = client;
    this.outermost = outer?.outermost ?? this;
  }

  async rows<Row extends unknown[]>(statement: Sql | string): Promise<Row[]> {
    return (await this.sendInTurn<Row>(statement)).rows;
  }

  /** Inner transactions take turns, because savepoints cannot overlap. */
  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    const result = this.lastInner.then(async () => {
      await this.rows('SAVEPOINT step');
      return new Transaction(this.client, this).run(work, 'RELEASE step', 'ROLLBACK TO step; RELEASE step');
    });
    this.lastInner = result.catch(() => undefined);
    return result;
  }

  async run<Result>(work: (inside: Transaction) => Promise<Result>, keep: string, undo: string): Promise<Result> {
    try {
      const result = await work(this).finally(() => this.lastInner);
      if (this.interruption) throw this.interruption;
      // After a failed statement, PostgreSQL answers COMMIT with a rollback, and not with an error.
      if ((await this.sendInTurn(keep)).command === 'ROLLBACK')
        throw new Error('Nothing was kept, because a statement of the transaction had failed.');
      return result;
    } catch (error) {
      await this.sendInTurn(undo).catch(() => undefined);
      throw this.interruption ?? error;
    } finally {
      this.isOpen = false;
    }
  }

  /** `pg` warns when it has to queue statements itself, as it would for steps that run in parallel. */
  private async sendInTurn<Row extends unknown[]>(statement: Sql | string): Promise<pg.QueryArrayResult<Row>> {
    // By now the client may serve another request.
    if (!this.isOpen) throw new Error('The database was used after its transaction had ended. Wait for each call.');
    const { outermost } = this;
    const result = outermost.lastStatement.then(() => send<Row>(this.client, statement));
    outermost.lastStatement = result.catch((error: unknown) => {
      if (error instanceof Outage || isConflict(error)) outermost.interruption ??= error;
    });
    return result;
  }
}

/** Does the work again, after a pause, each time that another transaction got in its way. */
async function despiteConflicts<Result>(work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!isConflict(error) || attempt === MAX_CONFLICTS) throw error;
      await setTimeout(Math.random() * Math.min(1000, 5 * 2 ** attempt));
    }
  }
}

export interface Source {
  config: pg.PoolConfig;
  isBorrowed?: boolean;
  close?(): Promise<void>;
}

export class Store implements Connection {
  readonly pool: pg.Pool;
  /** Where the data is, without any password. */
  readonly description: string;
  /** Whether it is PGlite, which runs one statement at a time and cannot cancel it. */
  readonly isEmbedded: boolean;
  /** Whether it is an embedded database that another process holds. */
  readonly isBorrowed: boolean;
  private readonly source: Source;

  constructor(source: Source, description: string) {
    this.description = description;
    this.isEmbedded = source.config.stream !== undefined;
    this.isBorrowed = source.isBorrowed === true;
    this.source = source;
    // A lost connection fails its own query, and the pool replaces it. Unheard, it would end the process.
    this.pool = new pg.Pool(source.config)
      .on('error', () => undefined)
      .on('connect', (client) => client.on('error', (error) => noteClosed(client, error)));
  }

  /** With a signal, the statement ends when that aborts, or does not begin. */
  rows<Row extends unknown[]>(statement: Sql | string, signal?: AbortSignal): Promise<Row[]> {
    return this.withClient(async (client) => {
      const sent = send<Row>(client, statement);
      return (await (signal && !this.isEmbedded ? cancelOnAbort(client, signal, sent) : sent)).rows;
    }, signal);
  }

  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    return this.begin('BEGIN', work);
  }

  /** As if no other transaction ran meanwhile. */
  serializably<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    return this.begin('BEGIN ISOLATION LEVEL SERIALIZABLE', work);
  }

  /** More connections to the same database, by default for work that would rather wait for one than fail. Close it first. */
  sibling(settings: pg.PoolConfig = { connectionTimeoutMillis: 0 }): Store {
    return new Store({ config: { ...this.source.config, ...settings } }, this.description);
  }

  async close(): Promise<void> {
    await this.pool.end();
    await this.source.close?.();
  }

  private begin<Result>(statement: string, work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    return this.withClient(async (client) => {
      await send(client, statement);
      return new Transaction(client).run(work, 'COMMIT', 'ROLLBACK');
    });
  }

  private withClient<Result>(work: (client: pg.ClientBase) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return despiteConflicts(async () => {
      const client = await this.connect();
      let isSpoilt = false;
      try {
        signal?.throwIfAborted();
        // A request to cancel may still be on its way, and would hit the client's next statement.
        return await work(client).finally(() => (isSpoilt = signal?.aborted === true));
      } catch (error) {
        isSpoilt ||= error instanceof Outage;
        throw error;
      } finally {
        client.release(isSpoilt);
      }
    });
  }

  private async connect(): Promise<pg.PoolClient> {
    try {
      return await this.pool.connect();
    } catch (error) {
      throw new Outage(error);
    }
  }
}

/**
 * A server or a role may have other defaults. `pg` reads a time in any other style as null, fewer digits would round a
 * float, and a statement cannot be cancelled while it is compiled to machine code.
 */
function prepareSession(client: pg.ClientBase, done: (error?: Error) => void): void {
  client.query('SET DateStyle = ISO; SET extra_float_digits = 1; SET jit = off').then(() => done(), done);
}

async function openServer(url: string): Promise<Store> {
  if (!/^postgres(ql)?:\/\//.test(url))
    throw new SetupError('DATABASE_URL is not a PostgreSQL address. Write it as postgres://USER:PASSWORD@HOST/NAME.');
  const { host, pathname } = URL.parse(url) ?? { host: '', pathname: '' };
  const config = {
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEPALIVE_MS,
    verify: prepareSession,
  };
  const store = new Store({ config }, host ? `PostgreSQL at ${host}${pathname}` : 'PostgreSQL');
  try {
    await store.rows('SELECT 1');
    return store;
  } catch (error) {
    await store.close();
    const cause = error instanceof Outage ? error.cause : error;
    throw new SetupError(`${store.description} cannot be reached: ${messageOf(cause)}. ${connectAdvice(cause)}`);
  }
}

/** PostgreSQL if `DATABASE_URL` is set, else PGlite below `home`. With `mayBorrow`, that may be held by another process. */
export async function openStore(home: string, { mayBorrow = false } = {}): Promise<Store> {
  const url = process.env['DATABASE_URL']?.trim();
  if (url) return openServer(url);
  const folder = join(home, DATA_FOLDER);
  const { openEmbedded } = await import('./embedded/open.ts');
  try {
    return new Store(await openEmbedded(folder, mayBorrow), `PGlite in ${folder}`);
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(
      `The database in ${folder} cannot be opened: ${messageOf(error)}. Mend that folder, or set LOCUS_DATA_ROOT or DATABASE_URL.`,
    );
  }
}
