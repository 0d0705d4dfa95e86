import type { Transaction } from '../connection.ts';
import { quoteName, quoteText, sql } from '../sql.ts';
import { ScriptError, runScript, splitStatements, type Statement } from './script.ts';

// Migrations are replayed with only a scratch schema on the search path, so that they cannot see the real tables.
// Extensions do not fit that: a database has each of them once, and usually in the schema of the real tables. So a
// statement that misses something is tried again with the extensions' schemas on the path, behind a schema of decoys
// that hide the real tables.

const SCRATCH = quoteName('locus.rehearsal');
const DECOYS = quoteName('locus.decoys');

const EXTENSION_SCHEMAS = `SELECT DISTINCT extnamespace FROM pg_extension
  WHERE extnamespace NOT IN ('pg_catalog'::regnamespace, ${quoteText(SCRATCH)}::regnamespace)`;

/** A composite type takes a name among the relations, and no statement can read or write it. */
const MISSING_DECOYS = `
  SELECT DISTINCT ON (relname) format(
    CASE WHEN relkind IN ('r', 'p') THEN 'CREATE TABLE %s.%I ()' ELSE 'CREATE TYPE %s.%I AS ()' END, ${quoteText(DECOYS)}, relname)
  FROM pg_class c WHERE relnamespace IN (${EXTENSION_SCHEMAS})
    AND to_regclass(format('%s.%I', ${quoteText(DECOYS)}, relname)) IS NULL
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = c.tableoid AND deptype IN ('e', 'i')
      AND objid = c.oid AND refclassid IN ('pg_extension'::regclass, 'pg_type'::regclass))`;

/** Class 42 is about names and types. A missing table and bad syntax have nothing to do with an extension. */
function mayNeedExtension(error: unknown): boolean {
  return error instanceof ScriptError && /^42(?!P01|601)/.test(error.reason.code ?? '');
}

function unquoted(token: string): string {
  return token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token;
}

export class Rehearsal {
  private readonly transaction: Transaction;
  /** The extensions that the real tables may be using. */
  private readonly installed: string[];

  private constructor(transaction: Transaction, installed: string[]) {
    this.transaction = transaction;
    this.installed = installed;
  }

  static async begin(transaction: Transaction): Promise<Rehearsal> {
    await transaction.rows(
      `SAVEPOINT rehearsal; CREATE SCHEMA ${SCRATCH}; CREATE SCHEMA ${DECOYS}; SET LOCAL search_path = ${SCRATCH}`,
    );
    return new Rehearsal(transaction, (await transaction.rows<[string]>('SELECT extname FROM pg_extension')).flat());
  }

  async play(script: string): Promise<void> {
    // Most files have nothing to do with extensions, and are much faster in one piece.
    if (!/\b(extension|schema)\b/i.test(script) && (await this.worksInScratch(script))) return;
    for (const statement of splitStatements(script)) await this.playStatement(statement);
  }

  async undo(): Promise<void> {
    await this.transaction.rows('ROLLBACK TO rehearsal');
  }

  private async playStatement({ text, start, tokens }: Statement): Promise<void> {
    const opening = tokens.slice(0, 2).join(' ');
    const names = tokens.slice(2).map(unquoted);
    const isRealExtension = tokens[1] === 'extension' && names.some((name) => this.installed.includes(name));
    if (isRealExtension) return opening === 'drop extension' ? this.dropUsesOf(names) : undefined;
    // Like an extension, the schema that a migration made for one is there already.
    if (opening === 'create schema' && names.length === 1)
      return runScript(this.transaction, `CREATE SCHEMA IF NOT EXISTS ${tokens[2]}`, start);
    // A block may install an extension too.
    const repeatable =
      tokens[0] === 'do' ? text.replace(/\bcreate\s+extension\s+(?!\s|if\s)/gi, '$&IF NOT EXISTS ') : text;
    // EXECUTE refuses a SELECT INTO that comes last, which it did not in its file.
    const script = `${repeatable}\n;SELECT`;
    if (!(await this.worksInScratch(script, start))) await this.playWithExtensions(script, start);
  }

  /** Gives false, and changes nothing, if an extension might help. */
  private async worksInScratch(text: string, start?: number): Promise<boolean> {
    try {
      await this.transaction.transaction((inside) => runScript(inside, text, start));
      return true;
    } catch (error) {
      if (mayNeedExtension(error)) return false;
      throw error;
    }
  }

  private async playWithExtensions(text: string, start: number): Promise<void> {
    const { transaction } = this;
    const decoys = await transaction.rows<[string]>(MISSING_DECOYS);
    const schemas = await transaction.rows<[string]>(
      `SELECT extnamespace::regnamespace::text FROM (${EXTENSION_SCHEMAS}) schemas`,
    );
    const path = [SCRATCH, DECOYS, ...schemas.flat()].join(', ');
    await transaction.rows([...decoys.flat(), `SET LOCAL search_path = ${path}`].join('; '));
    await runScript(transaction, text, start);
    await transaction.rows(`SET LOCAL search_path = ${SCRATCH}`);
  }

  /** Does to the scratch schema what dropping the extensions would. Really dropping them would reach the real tables. */
  private async dropUsesOf(extensions: string[]): Promise<void> {
    const drops = await this.transaction.rows<[string]>(sql`
      SELECT DISTINCT CASE o.type
        WHEN 'table column' THEN format('ALTER TABLE %s DROP COLUMN IF EXISTS %I CASCADE', uses.objid::regclass,
          (SELECT attname FROM pg_attribute WHERE attrelid = uses.objid AND attnum = uses.objsubid))
        ELSE format('DROP %s IF EXISTS %s CASCADE', o.type, o.identity) END
      FROM pg_extension e
        JOIN pg_depend member ON member.refobjid = e.oid AND member.deptype = 'e'
        JOIN pg_depend uses ON (uses.refclassid, uses.refobjid) = (member.classid, member.objid) AND uses.deptype = 'n',
        pg_identify_object(uses.classid, uses.objid, uses.objsubid) o
      WHERE e.extname = ANY(${extensions}) AND o.schema = ${SCRATCH} AND o.type IN ('table column', 'index', 'function')`);
    for (const [drop] of drops) await this.transaction.rows(drop);
  }
}
