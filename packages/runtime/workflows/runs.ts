import type { Connection } from '../database/connection.ts';
import type { Migration } from '../database/migrations/history.ts';
import { commas, sql } from '../database/sql.ts';

// The record of runs and their steps. The engine's queue holds only a run's id.

/** These are applied like an app's own. A change to the tables is a new entry, never an edit. */
export const RUN_MIGRATIONS: Migration[] = [
  {
    file: 'locus:runs:1',
    text: `CREATE TABLE "locus.runs" (
  id uuid PRIMARY KEY, workflow text NOT NULL, input text NOT NULL, status text NOT NULL, error text,
  leg integer NOT NULL DEFAULT 0, claim integer NOT NULL DEFAULT 0, interruptions integer NOT NULL DEFAULT 0,
  created timestamptz NOT NULL DEFAULT clock_timestamp(), until timestamptz, finished timestamptz);
CREATE INDEX ON "locus.runs" (created);
CREATE INDEX ON "locus.runs" (workflow) WHERE status = 'unclaimed';
CREATE TABLE "locus.steps" (
  run uuid REFERENCES "locus.runs" ON DELETE CASCADE, id text, label text NOT NULL, result text NOT NULL,
  position bigint GENERATED ALWAYS AS IDENTITY, PRIMARY KEY (run, id));`,
  },
];

export type Status = 'queued' | 'running' | 'waiting' | 'succeeded' | 'failed' | 'unclaimed';

/** A finished step, or a failed attempt at one, whose id then ends in `!` and its number. */
export interface Entry {
  id: string;
  label: string;
  /** Packed. */
  result: string;
}

/** The right to carry a run on. A later claim ends it. */
export interface Claim {
  id: string;
  workflow: string;
  input: string;
  /** How often the run has gone back to the queue to wait. */
  leg: number;
  claim: number;
  /** How often its server died under it. */
  interruptions: number;
  ageMs: number;
  entries: Entry[];
}

export interface RunSummary {
  id: string;
  workflow: string;
  status: Status;
  error: string | null;
  created: string;
  until: string | null;
  finished: string | null;
}

/** The id of a receipt starts with this. A receipt proves that one write of a step was committed, and is no step itself. */
export const RECEIPT = '#';
const IS_RECEIPT = sql`starts_with(s.id, ${RECEIPT})`;

const ENTRIES = sql`(SELECT coalesce(json_agg(json_build_object('id', s.id, 'label', label, 'result', result) ORDER BY position), '[]')
  FROM "locus.steps" s WHERE s.run = r.id AND NOT ${IS_RECEIPT})`;

async function objects<Shape>(connection: Connection, statement: Parameters<Connection['rows']>[0]): Promise<Shape[]> {
  return (await connection.rows<[Shape]>(statement)).map(([object]) => object);
}

export async function insertRun(
  connection: Connection,
  id: string,
  workflow: string,
  input: string,
  status: Status,
): Promise<void> {
  await connection.rows(
    sql`INSERT INTO "locus.runs" (id, workflow, input, status) VALUES (${id}, ${workflow}, ${input}, ${status})`,
  );
}

/** Undefined if the run has ended, or gone on to a later leg. */
export async function claimRun(connection: Connection, id: string, leg: number): Promise<Claim | undefined> {
  const [claim] = await objects<Claim>(
    connection,
    sql`UPDATE "locus.runs" r SET claim = claim + 1, status = 'running', until = NULL,
          interruptions = CASE status WHEN 'running' THEN interruptions + 1 ELSE 0 END
        WHERE id = ${id} AND leg = ${leg} AND finished IS NULL
        RETURNING json_build_object('id', id, 'workflow', workflow, 'input', input, 'leg', leg, 'claim', claim,
          'interruptions', interruptions, 'ageMs', extract(epoch FROM now() - created) * 1000, 'entries', ${ENTRIES})`,
  );
  return claim;
}

/**
 * Writes nothing if the claim has ended. An entry that is there already stays, and if a transaction that is still
 * open has written it, this waits for that to end.
 */
export async function addEntries(
  connection: Connection,
  { id, claim }: Claim,
  entries: Entry[],
): Promise<'added' | 'present' | 'claim ended'> {
  const column = (name: keyof Entry): unknown => sql`${entries.map((entry) => entry[name])}::text[]`;
  const [held] = await connection.rows<[isAdded: boolean]>(sql`
    WITH held AS (SELECT id FROM "locus.runs" WHERE id = ${id} AND claim = ${claim} FOR SHARE),
      added AS (INSERT INTO "locus.steps" (run, id, label, result)
        SELECT * FROM held, unnest(${column('id')}, ${column('label')}, ${column('result')})
        ON CONFLICT DO NOTHING RETURNING 1)
    SELECT EXISTS (SELECT FROM added) FROM held`);
  if (!held) return 'claim ended';
  return held[0] ? 'added' : 'present';
}

export interface Progress {
  status: Status;
  error?: string;
  until?: number;
  startsLeg?: boolean;
}

/** Gives false, and changes nothing, if the claim has ended. */
export async function setStatus(
  connection: Connection,
  { id, claim, leg }: Claim,
  progress: Progress,
): Promise<boolean> {
  const { status, error, until, startsLeg } = progress;
  const isFinished = status === 'succeeded' || status === 'failed';
  const values = [
    sql`status = ${status}`,
    sql`error = ${error?.replaceAll('\0', '') ?? null}`,
    sql`until = ${until === undefined ? null : new Date(until)}`,
    ...(startsLeg ? [sql`leg = leg + 1`] : []),
    ...(isFinished ? [sql`finished = now()`] : []),
  ];
  const changed = await connection.rows(sql`
    WITH changed AS (UPDATE "locus.runs" SET ${commas(values)} WHERE id = ${id} AND claim = ${claim} AND leg = ${leg} RETURNING 1),
      tidied AS (DELETE FROM "locus.steps" s WHERE ${isFinished} AND run = ${id} AND ${IS_RECEIPT} AND EXISTS (SELECT FROM changed))
    SELECT FROM changed`);
  return changed.length > 0;
}

/** Removes the messages that were published to these addresses while no workflow listened, and gives them. */
export function takeUnclaimed(
  connection: Connection,
  addresses: string[],
): Promise<[address: string, payload: string][]> {
  return connection.rows(sql`
    WITH taken AS (DELETE FROM "locus.runs" WHERE status = 'unclaimed' AND workflow = ANY(${addresses}) RETURNING *)
    SELECT workflow, input FROM taken ORDER BY created`);
}

export async function readEntries(connection: Connection, id: string): Promise<Entry[]> {
  return (await objects<Entry[]>(connection, sql`SELECT ${ENTRIES} FROM "locus.runs" r WHERE id = ${id}`))[0] ?? [];
}

export interface RunFilter {
  id?: string;
  workflow?: string;
  status?: string;
  limit: number;
}

/** The newest first. */
export async function listRuns(
  connection: Connection,
  { id, workflow, status, limit }: RunFilter,
): Promise<RunSummary[]> {
  const [[hasTable] = []] = await connection.rows(`SELECT to_regclass('"locus.runs"') IS NOT NULL`);
  if (!hasTable) return [];
  const rows = await connection.rows<[string, string, Status, string | null, Date, Date | null, Date | null]>(sql`
    SELECT id, workflow, status, error, created, until, finished FROM "locus.runs"
    WHERE ${id === undefined ? true : sql`id = ${id}`} AND workflow = coalesce(${workflow ?? null}, workflow)
      AND status = coalesce(${status ?? null}, status)
    ORDER BY created DESC LIMIT ${limit}`);
  return rows.map((row) => ({
    id: row[0],
    workflow: row[1],
    status: row[2],
    error: row[3],
    created: row[4].toISOString(),
    until: row[5]?.toISOString() ?? null,
    finished: row[6]?.toISOString() ?? null,
  }));
}
