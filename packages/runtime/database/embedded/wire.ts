import { Duplex } from 'node:stream';
import type { Session } from './session.ts';

const AUTHENTICATED_AND_READY = Buffer.from('R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I', 'latin1');
const IDLE = Buffer.from('Z\0\0\0\x05I', 'latin1');

/**
 * Stands in for the socket of a `pg` client, so that one driver serves both databases, and no port is opened.
 * PGlite's own adapter cannot reconnect, which a pool does after every failed query.
 */
export class Wire extends Duplex {
  private readonly session: Session;
  private unsent = Buffer.alloc(0);
  private hasStarted = false;
  private endTurn: (() => void) | undefined;
  private running = Promise.resolve();

  constructor(session: Session) {
    super();
    this.session = session;
  }

  connect(): void {
    queueMicrotask(() => this.emit('connect'));
  }

  setNoDelay(): void {}
  ref(): void {}
  unref(): void {}
  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.unsent = Buffer.concat([this.unsent, chunk]);
    this.running = this.sendBatches().then(() => done(), done);
  }

  override _final(done: () => void): void {
    this.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void this.abandon().then(
      () => done(error),
      () => done(error),
    );
  }

  /** A message is a letter and a length, except the first, which has no letter. A Query or a Sync ends a batch. */
  private async sendBatches(): Promise<void> {
    for (let at = 0; at + 5 <= this.unsent.length && !this.destroyed;) {
      const type = this.hasStarted ? this.unsent.toString('latin1', at, at + 1) : '';
      at += type.length + Math.max(4, this.unsent.readUInt32BE(at + type.length));
      if (at > this.unsent.length || !/^[QS]?$/.test(type)) continue;
      const batch = this.unsent.subarray(0, at);
      [this.unsent, at] = [this.unsent.subarray(at), 0];
      if (this.hasStarted) await this.send(batch);
      else this.push(AUTHENTICATED_AND_READY);
      this.hasStarted = true;
    }
  }

  private async send(batch: Buffer): Promise<void> {
    this.endTurn ??= await this.session.turn();
    // PGlite never leaves the event loop, so a busy client would starve sockets and timers.
    await new Promise(setImmediate);
    const answer = await this.session.exchange(batch);
    if (answer.subarray(-IDLE.length).equals(IDLE)) this.release();
    this.push(answer);
  }

  private async abandon(): Promise<void> {
    await this.running;
    try {
      if (this.endTurn) await this.session.database.exec('ROLLBACK');
    } finally {
      this.release();
    }
  }

  private release(): void {
    this.endTurn?.();
    this.endTurn = undefined;
  }
}
