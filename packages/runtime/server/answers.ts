import { setTimeout } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { RowSource, Store } from '../database/connection.ts';
import { Allowance, AnswerTooLarge } from '../database/queries/allowance.ts';
import { refusal } from '../errors.ts';
import { ClientLeft, whenOver } from './departure.ts';
import type { Exchange } from './exchange.ts';

const MIB = 1024 ** 2;
/** A connection takes this much at once, so such an answer does not wait in our memory. */
const TAKEN_AT_ONCE_BYTES = 64 * 1024;
/** A client that takes nothing of its answer for this long loses its connection. */
const STALL_MS = 30_000;

/** Answers of one size. Each is tried as a small one first, since its size is not known until it has been read. */
interface Tier {
  maxBytes: number;
  /** Limits how many are being read from the database. */
  inTurn: LimitFunction;
  /** One is refused while this much waits for clients, so clients of large answers cannot crowd out the others. */
  maxUnsentBytes: number;
}

/** Turns the records into the answer's body. A write does that in its transaction, so that a refusal undoes it. */
type Encode = (value: unknown) => Buffer;

/** Bounds the memory that the API's answers take together, from their first row until their client has read them. */
export class Answers {
  private readonly store: Store;
  private readonly small: Tier;
  private readonly large: Tier;
  private unsentBytes = 0;

  constructor(store: Store) {
    this.store = store;
    // PGlite cannot drop a statement that is waiting for it, so reads wait here.
    this.small = { maxBytes: 2 * MIB, inTurn: pLimit(store.isEmbedded ? 1 : 16), maxUnsentBytes: 192 * MIB };
    this.large = { maxBytes: 32 * MIB, inTurn: pLimit(store.isEmbedded ? 1 : 2), maxUnsentBytes: 128 * MIB };
  }

  /** The work ends with its client. It may be done twice. */
  read(exchange: Exchange, work: (source: RowSource, allowance: Allowance) => Promise<unknown>): Promise<Buffer> {
    const leaving = new AbortController();
    whenOver(exchange.request, exchange.response, () => leaving.abort(new ClientLeft()));
    const { signal } = leaving;
    const source: RowSource = { rows: (statement) => this.store.rows(statement, signal) };
    const within = (tier: Tier): Promise<Buffer> =>
      tier.inTurn(async () => {
        // PGlite has just kept this process from hearing who has left.
        if (this.store.isEmbedded && tier.inTurn.pendingCount > 0) await setTimeout(1);
        signal.throwIfAborted();
        return this.encode(exchange, tier, await work(source, new Allowance(tier.maxBytes)));
      });
    return this.growing(
      () => within(this.small),
      () => within(this.large),
    ).catch((error: unknown) => Promise.reject(signal.aborted ? (signal.reason as ClientLeft) : error));
  }

  /** The work goes on if its client leaves, as one that saves and moves on expects. A first try may be rolled back. */
  write(exchange: Exchange, work: (allowance: Allowance, encode: Encode) => Promise<Buffer>): Promise<Buffer> {
    const within = (tier: Tier): Promise<Buffer> =>
      work(new Allowance(tier.maxBytes), (value) => this.encode(exchange, tier, value));
    return this.growing(
      () => within(this.small),
      () => this.large.inTurn(within, this.large),
    );
  }

  private async growing(asSmall: () => Promise<Buffer>, asLarge: () => Promise<Buffer>): Promise<Buffer> {
    try {
      return await asSmall();
    } catch (error) {
      if (error instanceof AnswerTooLarge) return asLarge();
      throw error;
    }
  }

  /** The body counts as unsent until its exchange is over. */
  private encode({ request, response }: Exchange, { maxUnsentBytes }: Tier, value: unknown): Buffer {
    const text = JSON.stringify(value);
    const bytes = Buffer.byteLength(text);
    const isTakenAtOnce = bytes <= TAKEN_AT_ONCE_BYTES && response.socket !== null;
    if (isTakenAtOnce) return Buffer.from(text);
    if (this.unsentBytes + bytes > maxUnsentBytes) {
      response.set('Retry-After', '5');
      throw refusal(429, 'Too many large answers are waiting for their clients. Try again, or ask for fewer records');
    }
    this.unsentBytes += bytes;
    whenOver(request, response, () => (this.unsentBytes -= bytes));
    response.setTimeout(STALL_MS);
    return Buffer.from(text);
  }
}
