import pg from 'pg';
import { SetupError, messageOf } from '../errors.ts';

/**
 * PostgreSQL's codes for a broken connection, a server that stops or starts, a full disk, and a primary that has
 * become a standby. A timeout is not among them: the same work would run into it again.
 */
const OUTAGE_CODES = /^(0800\d|57P0[1235]|53100|25006)$/;

/** The app's own database is away. That says nothing about the work that met it, which may well succeed later. */
export class Outage extends SetupError {
  constructor(cause: unknown) {
    super(`The database is not available: ${messageOf(cause)}.`, { cause });
  }
}

/** A closed client fails each later statement in the same vague words, so the first cause is kept. */
const closedBy = new WeakMap<pg.ClientBase, Error>();

export function noteClosed(client: pg.ClientBase, cause: Error): void {
  if (!closedBy.has(client)) closedBy.set(client, cause);
}

/** Gives an `Outage` for a statement that failed through no fault of its own, and otherwise the statement's error. */
export function classifyFailure(client: pg.ClientBase, error: unknown): unknown {
  if (error instanceof pg.DatabaseError && error.severity === 'FATAL') noteClosed(client, error);
  const cause = error instanceof pg.DatabaseError ? error : closedBy.get(client);
  if (cause === undefined) return error;
  if (!(cause instanceof pg.DatabaseError)) return new Outage(cause);
  // PgBouncer reports the loss of its server as a fatal breach of the protocol.
  const isPoolerLoss = cause.code === '08P01' && cause.severity === 'FATAL';
  return isPoolerLoss || OUTAGE_CODES.test(cause.code ?? '') ? new Outage(cause) : cause;
}
