import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { SetupError, messageOf } from '../errors.ts';
import type { Sql } from './sql.ts';

const DATA_FOLDER = '.locus/data';

const CONNECT_TIMEOUT_MS = 10_000;
const MAX_CONFLICTS = 100;

/** A database, or one transaction of it. */
export interface Connection {
  /** Each row is a list, because a column can have any name. */
  rows<Row extends unknown[] = unknown[]>(statement: Sql | string): Promise<Row[]>;
  /** All of the work is kept, or none. Transactions can nest. */
  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result>;
}

function send<Row extends unknown[]>(
  client: pg.ClientBase,
  statement: Sql | string,
): Promise<pg.QueryArrayResult<Row>> {
  const { text, values } = typeof statement === 'string' ? { text: statement, values: [] } : statement;
  return client.query<Row>({ text, values, rowMode: 'array' });
}

export class Transaction implements Connection {
  readonly client: pg.ClientBase;
  /** Set once it has lost a race with another transaction, even if some code has caught that. */
  conflict: Error | undefined;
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
      if (this.conflict) throw this.conflict;
      // After a failed statement, PostgreSQL answers COMMIT with a rollback, and not with an error.
      if ((await this.sendInTurn(keep)).command === 'ROLLBACK')
        throw new Error('Nothing was kept, because a statement of the transaction had failed.');
      return result;
    } catch (error) {
      await this.sendInTurn(undo).catch(() => undefined);
      throw error;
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
      if (error instanceof pg.DatabaseError && error.code?.startsWith('40')) outermost.conflict = error;
    });
    return result;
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
  /** Whether it is an embedded database that another process holds. */
  readonly isBorrowed: boolean;
  private readonly source: Source;

  constructor(source: Source, description: string) {
    this.description = description;
    this.isBorrowed = source.isBorrowed === true;
    this.source = source;
    // A lost connection fails its own query, and the pool replaces it. Unheard, it would end the process.
    this.pool = new pg.Pool(source.config)
      .on('error', () => undefined)
      .on('connect', (client) => client.on('error', () => undefined));
  }

  rows<Row extends unknown[]>(statement: Sql | string): Promise<Row[]> {
    return this.withClient(async (client) => (await send<Row>(client, statement)).rows);
  }

  transaction<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    return this.withClient(async (client) => {
      await client.query('BEGIN');
      return new Transaction(client).run(work, 'COMMIT', 'ROLLBACK');
    });
  }

  /** As if no other transaction ran meanwhile. The work is done again, after a pause, each time that one got in its way. */
  async serializably<Result>(work: (inside: Transaction) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      let current: Transaction | undefined;
      try {
        return await this.transaction(async (inside) => {
          await (current = inside).rows('SET TRANSACTION ISOLATION LEVEL SERIALIZABLE');
          return work(inside);
        });
      } catch (error) {
        if (!current?.conflict || attempt === MAX_CONFLICTS) throw error;
        await setTimeout(Math.random() * Math.min(1000, 5 * 2 ** attempt));
      }
    }
  }

  /** More connections to the same database, for work that would rather wait for one than fail. Close it first. */
  sibling(): Store {
    return new Store({ config: { ...this.source.config, connectionTimeoutMillis: 0 } }, this.description);
  }

  async close(): Promise<void> {
    await this.pool.end();
    await this.source.close?.();
  }

  private async withClient<Result>(work: (client: pg.ClientBase) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    try {
      return await work(client);
    } finally {
      client.release();
    }
  }
}

/** `pg` reads a time in any other style as null, and a server or a role may have another by default. */
function useIsoDates(client: pg.ClientBase, done: (error?: Error) => void): void {
  client.query('SET DateStyle = ISO').then(() => done(), done);
}

async function openServer(url: string): Promise<Store> {
  if (!/^postgres(ql)?:\/\//.test(url))
    throw new SetupError('DATABASE_URL is not a PostgreSQL address. Write it as postgres://USER:PASSWORD@HOST/NAME.');
  const { host, pathname } = URL.parse(url) ?? { host: '', pathname: '' };
  const store = new Store(
    { config: { connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, verify: useIsoDates } },
    host ? `PostgreSQL at ${host}${pathname}` : 'PostgreSQL',
  );
  try {
    await store.rows('SELECT 1');
    return store;
  } catch (error) {
    await store.close();
    throw new SetupError(`${store.description} cannot be reached: ${messageOf(error)}. Check DATABASE_URL.`);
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
