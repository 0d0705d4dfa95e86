import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError, messageOf } from '../../errors.ts';
import type { RoutesDefinition } from '../../server/definitions.ts';
import type { Connection, Transaction } from '../connection.ts';
import { linkEntities } from '../entities.ts';
import { findMisfits } from '../misfits.ts';
import type { Schema } from '../schema.ts';
import { MIGRATIONS_FOLDER, applyPending, markApplied, readMigrations, rehearse, type Migration } from './history.ts';
import { inspect } from './inspect.ts';
import { joinEndsOf, joinedEntities } from './joins.ts';
import { layoutOf, type Layout } from './layout.ts';
import { planSteps, summaries, type Step } from './plan.ts';
import { Renamer, checkRenames, describeRename, readRename, type Rename } from './renames.ts';
import { bulleted, lossOptions, lossesIn, runSteps } from './sync.ts';

export interface MigrateRequest {
  projectRoot: string;
  schema: Schema;
  routes: RoutesDefinition[];
  name: string | undefined;
  renames: string[];
  acceptDataLoss: boolean;
  dryRun: boolean;
  /** Asks a question whose answer is yes or no. Undefined where nobody can answer. */
  confirm: ((question: string) => Promise<boolean>) | undefined;
}

interface MigrateResult {
  /** Earlier migrations that the database had not had. */
  applied: string[];
  written: Migration | undefined;
  changes: string[];
  /** The changes in the file that fail where their table has rows. */
  onlyIfEmpty: string[];
}

class Undone extends Error {}

function printMigration(steps: Step[]): string {
  const blocks = steps.map(({ summary, statements, loses }) => {
    const comment = `-- ${summary.replace(/\s/g, ' ')}${loses ? '. THIS CAN LOSE DATA.' : ''}`;
    return `${comment}\n${statements.map((statement) => `${statement};\n`).join('')}`;
  });
  return blocks.join('\n');
}

/** It has the time in front, or whatever else it takes to sort after the last file. */
function fileName(name: string, earlier: Migration[]): string {
  const now = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const last = earlier.at(-1)?.file ?? '';
  const [, prefix = '', time = '0'] = /^(.*?)(\d{14})/.exec(last) ?? [];
  const later = `${prefix}${Math.max(Number(now), Number(time) + 1)}`;
  const start = [now, later].find((candidate) => candidate > last) ?? `${last.replace(/\.sql$/, '')}_${now}`;
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['changes'];
  return `${start}_${Array.from(words.join('_')).slice(0, 50).join('')}.sql`;
}

/** A join table that is gone, paired with each relation between the same entities that has no table yet. */
function possibleRelationRenames(old: Layout, schema: Schema, wanted: Layout): Rename[] {
  const homeless = joinEndsOf(schema).filter(({ join }) => !old.has(join));
  return [...old].flatMap(([name, table]) => {
    const [a, b] = joinedEntities(table) ?? [];
    if (wanted.has(name) || !name.startsWith(`_${a}_`)) return [];
    const ends = homeless.filter(({ entity, target }) => entity === a && target === b);
    return ends.map(({ relation }) => ({ table: a, from: name.slice(`_${a}_`.length), to: relation }));
  });
}

/** What is gone from a layout, paired with each new thing that it could have become. A column must have kept its type. */
function possibleRenames(old: Layout, schema: Schema, ofFields: boolean): Rename[] {
  const wanted = layoutOf(schema);
  type Names = ReadonlyMap<string, unknown>;
  const pairs = (before: Names, after: Names, table?: string): Rename[] =>
    [...before.keys()]
      .filter((from) => !after.has(from))
      .flatMap((from) => [...after.keys()].filter((to) => !before.has(to)).map((to) => ({ table, from, to })));
  if (!ofFields) return pairs(old, wanted).filter(({ from, to }) => !from.startsWith('_') && !to.startsWith('_'));
  const typeIn = (layout: Layout, table = '', column: string): string | undefined =>
    layout.get(table)?.columns.get(column)?.type;
  const ofColumns = [...old]
    .flatMap(([table, { columns }]) => pairs(columns, wanted.get(table)?.columns ?? columns, table))
    .filter(({ table, from, to }) => typeIn(old, table, from) === typeIn(wanted, table, to));
  return [...ofColumns, ...possibleRelationRenames(old, schema, wanted)];
}

async function askForRenames(layouts: Layout[], renames: Rename[], { schema, confirm }: MigrateRequest): Promise<void> {
  const asked = new Set<string>();
  for (const ofFields of confirm ? [false, true] : []) {
    for (;;) {
      const next = layouts
        .flatMap((layout) => possibleRenames(new Renamer(layout, schema, renames).layout, schema, ofFields))
        .find((rename) => !asked.has(describeRename(rename)));
      if (!next) break;
      asked.add(describeRename(next));
      if (await confirm?.(`Was ${describeRename(next).replace('=', ' renamed to ')}?`)) renames.push(next);
    }
  }
}

async function obtainConsent(losses: Step[], { acceptDataLoss, dryRun, confirm }: MigrateRequest): Promise<void> {
  if (losses.length === 0 || acceptDataLoss || dryRun) return;
  const list = bulleted([...new Set(summaries(losses))]);
  if (!(await confirm?.(`This can lose data:\n${list}Go on?`)))
    throw new SetupError(`Nothing was changed, because this can lose data:\n${list}${lossOptions(losses)}`);
}

/**
 * The file leads from the earlier migrations to the schema. This database may be somewhere in between, because
 * `locus dev` changes it too, so it gets steps of its own to the same end.
 */
async function migrateIn(transaction: Transaction, request: MigrateRequest): Promise<MigrateResult> {
  const migrations = readMigrations(request.projectRoot);
  const renames = request.renames.map(readRename);
  const wanted = layoutOf(request.schema);
  const applied = await applyPending(transaction, migrations);
  const committed = await rehearse(transaction, migrations, () => inspect(transaction, wanted));
  const live = await inspect(transaction, wanted);
  if (!request.acceptDataLoss) await askForRenames([committed, live], renames, request);

  const [forFile, forLive] = [
    new Renamer(committed, request.schema, renames),
    new Renamer(live, request.schema, renames),
  ];
  checkRenames(renames, forFile, forLive);
  const fileSteps = [...forFile.steps, ...planSteps(forFile.layout, wanted)];
  const liveSteps = planSteps(forLive.layout, wanted);
  await runSteps(transaction, forLive.steps);
  // The file will also meet other databases, so it counts as a loss even if this one is empty.
  await obtainConsent(
    [...fileSteps.filter(({ loses }) => loses), ...(await lossesIn(transaction, liveSteps))],
    request,
  );
  if (!request.dryRun) await runSteps(transaction, liveSteps);

  const changes = [...new Set(summaries([...fileSteps, ...forLive.steps, ...liveSteps]))];
  if (fileSteps.length === 0) return { applied, written: undefined, changes, onlyIfEmpty: [] };
  const name = request.name ?? (migrations.length === 0 ? 'initial' : (changes[0] ?? ''));
  const written = { file: fileName(name, migrations), text: printMigration(fileSteps) };
  await markApplied(transaction, written);
  return { applied, written, changes, onlyIfEmpty: summaries(fileSteps.filter((step) => step.onlyIfEmpty)) };
}

function save(folder: string, { file, text }: Migration): string {
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, file), text, { flag: 'wx' });
    return join(folder, file);
  } catch (error) {
    throw new SetupError(`Nothing was changed, because ${folder} cannot be written: ${messageOf(error)}.`);
  }
}

/** The file and the change to the database are both kept, or neither. */
async function migrateAtomically(connection: Connection, request: MigrateRequest): Promise<MigrateResult> {
  let result: MigrateResult | undefined;
  let saved: string | undefined;
  try {
    return await connection.transaction(async (transaction) => {
      result = await migrateIn(transaction, request);
      if (request.dryRun) throw new Undone();
      saved = result.written && save(join(request.projectRoot, MIGRATIONS_FOLDER), result.written);
      return result;
    });
  } catch (error) {
    if (error instanceof Undone && result) return result;
    if (saved !== undefined) rmSync(saved, { force: true });
    throw error;
  }
}

/** `misfits` warn of stored rows that break the rules of their fields. */
export async function migrate(
  connection: Connection,
  request: MigrateRequest,
): Promise<MigrateResult & { misfits: string[] }> {
  const result = await migrateAtomically(connection, request);
  const misfits = request.dryRun ? [] : await findMisfits(connection, linkEntities(request), { onlyChanged: false });
  return { ...result, misfits };
}
