import pg from 'pg';
import type { Connection } from '../connection.ts';
import { quoteText } from '../sql.ts';

// SQL that a user wrote, with any number of statements.

/** The database refused a statement of a script. */
export class ScriptError extends Error {
  readonly reason: pg.DatabaseError;
  /** The place in the script, if it is known. */
  readonly offset: number | undefined;

  constructor(reason: pg.DatabaseError, offset: number | undefined) {
    super(reason.message);
    this.reason = reason;
    this.offset = offset;
  }
}

/**
 * Inside a DO block, a COMMIT in the text is an error, and cannot end the transaction around it.
 * `start` is where the text stands in a longer script.
 */
export async function runScript(connection: Connection, text: string, start?: number): Promise<void> {
  try {
    await connection.rows(`DO ${quoteText(`BEGIN EXECUTE ${quoteText(text)}; END`)}`);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    const isPlaced = error.internalPosition !== undefined && error.internalQuery === text;
    throw new ScriptError(error, isPlaced ? (start ?? 0) + Number(error.internalPosition) - 1 : start);
  }
}

/** What to do about a message of the database, if it is about an extension that cannot be installed. */
export function fixForExtension(message: string): string | undefined {
  if (/^extension ".*" is not available|^could not open extension control file/.test(message))
    return "Check the extension's name. A PostgreSQL server needs the package that has it. The embedded database has only PostgreSQL's own contrib extensions, so for another one set DATABASE_URL.";
  if (message.startsWith('permission denied to create extension'))
    return "Have an administrator install it in this database, and in a migration write 'CREATE EXTENSION IF NOT EXISTS'.";
  return undefined;
}

export interface Statement {
  text: string;
  /** Where it starts in the script. */
  start: number;
  /** Its words, quoted names and signs, without comments. Those that are not quoted are in lower case. */
  tokens: string[];
}

const LETTER = String.raw`A-Za-z_\u0080-\uffff`;
const TOKEN = [
  String.raw`--[^\n]*`,
  String.raw`/\*`,
  String.raw`[eE]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'`,
  "'[^']*'",
  '(?:"[^"]*")+',
  String.raw`(\$(?:[${LETTER}][${LETTER}\d]*)?\$)[^]*?\1`,
  String.raw`[${LETTER}][${LETTER}\d$]*`,
  String.raw`\S`,
].join('|');

/** Block comments nest. `from` is just after the opening of one. */
function endOfComment(script: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1; depth > 0;) {
    const mark = marks.exec(script);
    if (!mark) return script.length;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

/** A semicolon ends a statement, except in quotes, comments, brackets, and a function's BEGIN ATOMIC … END. */
export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = [];
  const pattern = new RegExp(TOKEN, 'g');
  let current: Omit<Statement, 'text'> | undefined;
  let brackets = 0;
  let blocks = 0;
  for (let match = pattern.exec(script); match; match = pattern.exec(script)) {
    const token = /["'$]/.test(match[0]) ? match[0] : match[0].toLowerCase();
    if (token === '/*') pattern.lastIndex = endOfComment(script, pattern.lastIndex);
    if (token === '/*' || token.startsWith('--')) continue;
    if (token === ';' && brackets === 0 && blocks === 0) {
      if (current) statements.push({ ...current, text: script.slice(current.start, match.index) });
      current = undefined;
      continue;
    }
    current ??= { start: match.index, tokens: [] };
    if (token === '(') brackets++;
    if (token === ')') brackets--;
    if ((token === 'atomic' && current.tokens.at(-1) === 'begin') || (token === 'case' && blocks > 0)) blocks++;
    if (token === 'end' && blocks > 0) blocks--;
    current.tokens.push(token);
  }
  return current ? [...statements, { ...current, text: script.slice(current.start) }] : statements;
}
