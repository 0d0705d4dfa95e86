import { setImmediate } from 'node:timers/promises';
import type { PGlite } from '@electric-sql/pglite';
import { Upkeep } from './upkeep.ts';

/** PGlite has one session. A connection keeps it from its first statement until it is outside a transaction again. */
export class Session {
  readonly database: PGlite;
  private readonly upkeep: Upkeep;
  private lastTurn = Promise.resolve();
  private lastUpkeep = Promise.resolve();
  private isClosing = false;

  private constructor(database: PGlite) {
    this.database = database;
    this.upkeep = new Upkeep(database);
  }

  static async start(database: PGlite): Promise<Session> {
    const session = new Session(database);
    await session.upkeep.catchUp();
    return session;
  }

  /** Resolves to the function that ends the turn. */
  turn(): Promise<() => void> {
    const previous = this.lastTurn;
    return new Promise((begin) => {
      this.lastTurn = new Promise<void>((end) => void previous.then(() => begin(end))).then(() => this.keepUp());
    });
  }

  /** Sends messages of PostgreSQL's protocol, and gives the answer. */
  async exchange(messages: Buffer): Promise<Buffer> {
    const chunks: Buffer[] = [];
    // `execProtocolRaw` would also parse each answer, and keep its rows in memory.
    await this.database.execProtocolRawStream(messages, { onRawData: (bytes) => chunks.push(Buffer.from(bytes)) });
    return Buffer.concat(chunks);
  }

  async close(): Promise<void> {
    this.isClosing = true;
    await this.lastUpkeep;
    await this.database.close();
  }

  /** The answer of the turn that has just ended goes out first. */
  private keepUp(): Promise<void> {
    if (this.upkeep.isDue && !this.isClosing) this.lastUpkeep = setImmediate().then(() => this.upkeep.run());
    return this.lastUpkeep;
  }
}
