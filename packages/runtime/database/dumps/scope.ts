import type { Connection } from '../connection.ts';
import { quoteText } from '../sql.ts';

// Which objects of a database are the app's, as fragments of SQL over PostgreSQL's catalogs.

/** Text must mean the same to the database that reads it as to the one that wrote it, and neither may hurry the work. */
export const TRANSFER_SETTINGS = Object.entries({
  DateStyle: "'ISO, YMD'",
  IntervalStyle: 'postgres',
  TimeZone: "'UTC'",
  extra_float_digits: '3',
  bytea_output: 'hex',
  lc_monetary: "'C'",
  xmloption: 'content',
  standard_conforming_strings: 'on',
  // A policy that would hide rows is then an error.
  row_security: 'off',
  statement_timeout: '0',
  idle_in_transaction_session_timeout: '0',
})
  .map(([name, value]) => `SET LOCAL ${name} = ${value}`)
  .join('; ');

/** The schema of the app's tables. */
export const MAIN_SCHEMA = '(SELECT oid FROM pg_namespace WHERE nspname = current_schema())';

/** Whether the catalog's row has no life of its own: it comes with an extension, or with another object. */
export function comesWithAnother(row: string): string {
  return `EXISTS (SELECT FROM pg_depend
    WHERE classid = ${row}.tableoid AND objid = ${row}.oid AND objsubid = 0 AND deptype IN ('e', 'i', 'P'))`;
}

/** The app's own schema goes unnamed, so that it can be another one where the dump is restored. */
export function nameIn(schema: string, name: string): string {
  return `(CASE ${schema} WHEN ${MAIN_SCHEMA} THEN '' ELSE ${schema}::regnamespace || '.' END || quote_ident(${name}))`;
}

export class Scope {
  /** The names of the schemas besides the main one. */
  readonly others: string[];

  constructor(others: string[]) {
    this.others = others;
  }

  /** The main schema, and each that the role owns. A hosted database has others, which are its provider's. */
  static async of(connection: Connection): Promise<Scope> {
    const names = await connection.rows<[string]>(`
      SELECT nspname FROM pg_namespace n
      WHERE nspname !~ '^pg_|^information_schema$' AND nspname <> current_schema() AND NOT ${comesWithAnother('n')}
        AND (nspname = 'locus_engine' OR pg_has_role(nspowner, 'USAGE'))
      ORDER BY nspname`);
    return new Scope(names.flat());
  }

  has(schema: string): string {
    const names = ['current_schema()', ...this.others.map(quoteText)];
    return `${schema} IN (SELECT oid FROM pg_namespace WHERE nspname IN (${names.join(', ')}))`;
  }

  /** Takes letters of `pg_class.relkind`. */
  relations(...kinds: string[]): string {
    return `SELECT r.oid FROM pg_class r WHERE r.relkind IN (${kinds.map(quoteText).join(', ')})
      AND ${this.has('r.relnamespace')} AND NOT ${comesWithAnother('r')}`;
  }

  /** The `classid` and `objid` of each object that stands by itself in one of the schemas. */
  get objects(): string {
    return `SELECT classid, objid FROM (SELECT classid, objid, classid AS tableoid, objid AS oid FROM pg_depend
      WHERE refclassid = 'pg_namespace'::regclass AND ${this.has('refobjid')}
        AND classid NOT IN ('pg_extension'::regclass, 'pg_default_acl'::regclass)) member
      WHERE NOT ${comesWithAnother('member')}`;
  }

  async tableNames(connection: Connection): Promise<string[]> {
    const tables = `SELECT oid::regclass::text FROM (${this.relations('r', 'p')}) tables ORDER BY oid`;
    return (await connection.rows<[string]>(tables)).flat();
  }
}

/** The keyword that DROP and COMMENT take for a type of object, as `pg_identify_object` words it. */
export function keywordFor(type: string): string {
  if (type.endsWith(' column')) return 'COLUMN';
  if (type.endsWith(' constraint')) return 'CONSTRAINT';
  return type.replace('statistics object', 'statistics').replace('composite type', 'type').toUpperCase();
}
