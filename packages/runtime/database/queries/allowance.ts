import pg from 'pg';
import { RequestError, invalid } from '../../errors.ts';
import type { Row } from '../../language/records.ts';
import { joined, raw, sql, type Sql } from '../sql.ts';
import { columnAt, type Level } from './joins.ts';

const MAX_INCLUDED = 20_000;
const FIXED_SIZE = new Set(['Integer', 'BigInt', 'Float', 'Boolean', 'DateTime', 'UUID']);
/** SQL cannot raise an error, but it can fail to read this as a number. The database's log then says why. */
const OVERRUN = 'The answer is too large at byte ';

export class AnswerTooLarge extends RequestError {
  constructor(maxBytes: number) {
    const message = `An answer can have at most ${maxBytes} bytes. Ask for fewer records with take, or include less`;
    super(400, [{ path: '', message, code: 'too_large' }]);
  }
}

/** A `Json` value that is parsed only for the moment that it is written out. Parsed, it can take 20 times the memory. */
export class StoredJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toJSON(): unknown {
    return JSON.parse(this.text);
  }
}

/** How much one answer of the API may still take in. */
export class Allowance {
  private readonly maxBytes: number;
  private bytes = 0;
  private included = 0;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /** One more than may be included, which shows that there are too many. */
  get includeLimit(): number {
    return MAX_INCLUDED - this.included + 1;
  }

  /** A column that ends its statement once the rows so far are too large, before they have left the database. */
  guard(level: Level): Sql {
    const sizes = [...level.entity.columns.values()]
      .filter(({ type, list }) => list === true || !FIXED_SIZE.has(type))
      .map((column) => sql`coalesce(octet_length(${columnAt(level, column)}::text), 0)`);
    if (sizes.length === 0) return raw('NULL');
    const total = sql`sum(0::bigint + ${joined(sizes, ' + ')}) OVER (ROWS UNBOUNDED PRECEDING)`;
    return sql`CASE WHEN ${total} > ${this.maxBytes - this.bytes} THEN (${OVERRUN}::text || ${total})::integer END`;
  }

  /** Gives the refusal that a guard's failure stands for, or any other error as it is. */
  explain(error: unknown): unknown {
    const isOverrun = error instanceof pg.DatabaseError && error.message.includes(OVERRUN);
    return isOverrun ? new AnswerTooLarge(this.maxBytes) : error;
  }

  /** A guard counts stored bytes. This counts the record as JSON, with its names and escapes. */
  charge(record: Row): void {
    for (const [name, value] of Object.entries(record)) {
      const text = value instanceof StoredJson ? value.text : JSON.stringify(value);
      this.bytes += Buffer.byteLength(name) + Buffer.byteLength(text) + '"":,'.length;
    }
    if (this.bytes > this.maxBytes) throw new AnswerTooLarge(this.maxBytes);
  }

  chargeIncluded(count: number): void {
    this.included += count;
    if (this.included > MAX_INCLUDED)
      throw invalid('include', `An answer can include at most ${MAX_INCLUDED} records. Use take`, 'too_many');
  }
}
