import pg from 'pg';
import { SetupError } from '../../errors.ts';
import type { Connection, Transaction } from '../connection.ts';
import type { Schema } from '../schema.ts';
import { quoteName } from '../sql.ts';
import { applyPending, isAhead, type Migration } from './history.ts';
import { inspect } from './inspect.ts';
import { layoutOf } from './layout.ts';
import { planSteps, summaries, type Step } from './plan.ts';

// Makes a database fit its app when a server starts.

export function lossOptions(losses: Step[]): string {
  const mayBeRenamed = losses.some(({ removes }) => removes);
  const keep =
    'To keep the data under a new name:  locus db migrate --rename Entity.old=new   (or OldEntity=NewEntity)\n';
  return `${mayBeRenamed ? keep : ''}To accept the loss:                 locus db migrate --accept-data-loss`;
}

export function bulleted(lines: string[]): string {
  return lines.map((line) => `  - ${line}\n`).join('');
}

/** The steps that would take something from the rows that are there now. */
export async function lossesIn(transaction: Transaction, steps: Step[]): Promise<Step[]> {
  const losses = [];
  for (const step of steps) {
    if (!step.loses) continue;
    const table = quoteName(step.loses.table);
    // No row may arrive between the look and the step.
    await transaction.rows(`LOCK TABLE ${table}`);
    if ((await transaction.rows(`SELECT FROM ${table} WHERE ${step.loses.where} LIMIT 1`)).length > 0)
      losses.push(step);
  }
  return losses;
}

/** By PostgreSQL's code for the error. */
const FIXES = new Map([
  ['53200', 'For so many tables, raise its max_locks_per_transaction.'],
  ['0A000', 'Drop what depends on it in a migration of your own, and make that again in a later one.'],
  ['2BP01', 'Drop what depends on it in a migration of your own.'],
]);

/** Class 22 is for a value that does not fit its type, and the message names the value. Class 23 is for constraints. */
function explainFailure({ code = '', message, detail }: pg.DatabaseError, advice: string | undefined): string {
  if (advice && code.startsWith('23')) return advice;
  const fix = code.startsWith('22') ? advice : FIXES.get(code);
  return `The database says: ${message}${detail ? ` (${detail})` : ''}.${fix ? ` ${fix}` : ''}`;
}

export async function runSteps(transaction: Transaction, steps: Step[]): Promise<void> {
  for (const { summary, statements, advice } of steps) {
    try {
      for (const statement of statements) await transaction.rows(statement);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) throw error;
      const cause = explainFailure(error, advice);
      throw new SetupError(`This change failed, so none was made:\n${bulleted([summary])}${cause}`);
    }
  }
}

/** Applies the migrations, and then whatever else the schema needs that loses nothing. Gives a line for each change. */
export function syncForDevelopment(connection: Connection, schema: Schema, migrations: Migration[]): Promise<string[]> {
  return connection.transaction(async (transaction) => {
    const applied = await applyPending(transaction, migrations);
    const wanted = layoutOf(schema);
    const steps = planSteps(await inspect(transaction, wanted), wanted);
    const losses = await lossesIn(transaction, steps);
    if (losses.length > 0)
      throw new SetupError(
        `The database was left as it is, because this would lose data:\n${bulleted(summaries(losses))}Undo the edit, or stop the server and choose.\n${lossOptions(losses)}`,
      );
    await runSteps(transaction, steps);
    return [...applied.map((file) => `Apply ${file}`), ...summaries(steps)];
  });
}

/** Applies the migrations and nothing else. What a newer version has added is no obstacle, so versions can overlap. */
export function syncForProduction(connection: Connection, schema: Schema, migrations: Migration[]): Promise<string[]> {
  return connection.transaction(async (transaction) => {
    const applied = await applyPending(transaction, migrations);
    const wanted = layoutOf(schema);
    const lacking = planSteps(await inspect(transaction, wanted), wanted).filter(({ removes }) => !removes);
    if (lacking.length > 0 && (await isAhead(transaction, migrations)))
      throw new SetupError(
        `A newer version of the app has migrated this database, and this one no longer fits it. It would need:\n${bulleted(summaries(lacking))}Deploy the newer version, or one with a migration that leads back.`,
      );
    if (lacking.length > 0)
      throw new SetupError(
        `The app needs changes to the database that no migration makes:\n${bulleted(lacking.map(({ summary }) => summary))}Run 'locus db migrate' in the project, commit the file that it writes, and bundle again.`,
      );
    return applied.map((file) => `Apply ${file}`);
  });
}
