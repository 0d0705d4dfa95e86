import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { PGlite } from '@electric-sql/pglite';
import { messageOf } from '../../errors.ts';

// A PostgreSQL server has processes that reclaim the space of old rows, keep the planner's statistics and trim the
// write-ahead log. PGlite has none of them, so their work is done here, between two transactions.

const MB = 2 ** 20;

/** How often the log's position is looked at, while the database is in use. */
const LOOK_MS = 250;
/** Tables are examined after so much log, or after so long with any. */
const VACUUM_AFTER = { bytes: 4 * MB, ms: 10_000 };
const CHECKPOINT_AFTER_BYTES = 16 * MB;
/** Nothing else runs while a table is rewritten, so that is only for one with much to gain and little to copy. */
const REWRITE = { minFreeBytes: 32 * MB, minFreeShare: 0.75, maxLiveBytes: 128 * MB };
const ROW_OVERHEAD_BYTES = 28;

/** A segment of the log that is no longer needed is deleted, not kept for reuse, and a new one starts empty. */
export const UPKEEP_SETTINGS = ['wal_recycle=off', 'wal_init_zero=off'];

/** Autovacuum's own thresholds. Long values are in a TOAST table `p` of their own, which counts for its owner `t`. */
const HAS_CHANGED = `pg_stat_get_dead_tuples(p.oid) > 50 + 0.2 * p.reltuples
  OR (p.oid = t.oid AND t.relname <> 'pg_statistic' AND pg_stat_get_mod_since_analyze(p.oid) > 50 + 0.1 * p.reltuples)
  OR age(p.relfrozenxid) > 200000000`;

/** A process that is killed loses those counts, but a table's size still shows what has happened to it. */
function hasGrown(largeFiles: string[]): string {
  return `CASE WHEN pg_relation_filenode(p.oid) = ANY('{${largeFiles.join()}}')
    THEN pg_relation_size(p.oid) > p.relpages * 8192.0 * 1.2 + ${MB} END`;
}

interface Table {
  oid: number;
  name: string;
}

export class Upkeep {
  private readonly database: PGlite;
  private lookedAt = 0;
  private vacuumed = { position: 0, at: 0 };
  private checkpointed = 0;
  private hasComplained = false;

  constructor(database: PGlite) {
    this.database = database;
  }

  get isDue(): boolean {
    return performance.now() - this.lookedAt >= LOOK_MS;
  }

  /** Makes up for what earlier processes have left undone. */
  catchUp(): Promise<void> {
    return this.guarded(async () => {
      await this.vacuum(`${HAS_CHANGED} OR ${hasGrown(await this.largeFiles())}`);
      await this.dropSpareSegments();
      this.checkpointed = await this.logPosition();
    });
  }

  /** No transaction may be open. */
  run(): Promise<void> {
    return this.guarded(async () => {
      const position = await this.logPosition();
      const written = position - this.vacuumed.position;
      if (written >= VACUUM_AFTER.bytes || (written > 0 && performance.now() - this.vacuumed.at >= VACUUM_AFTER.ms))
        await this.vacuum(HAS_CHANGED);
      if (position - this.checkpointed < CHECKPOINT_AFTER_BYTES) return;
      await this.database.exec('CHECKPOINT');
      this.checkpointed = await this.logPosition();
    });
  }

  /** The app can go on without upkeep, so a failure is only reported, and once. */
  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!this.hasComplained) console.error(`The embedded database cannot reclaim space: ${messageOf(error)}.`);
      this.hasComplained = true;
    }
    this.lookedAt = performance.now();
  }

  /** Their names are numbers. Node measures a file much faster than PGlite does, and an app may have thousands. */
  private async largeFiles(): Promise<string[]> {
    const oid = await this.number('SELECT oid FROM pg_database WHERE datname = current_database()');
    const folder = join(this.database.dataDir ?? '', 'base', String(oid));
    return readdirSync(folder).filter((name) => /^\d+$/.test(name) && statSync(join(folder, name)).size > MB);
  }

  private async vacuum(condition: string): Promise<void> {
    await this.database.exec('SELECT pg_stat_force_next_flush()');
    const { rows: tables } = await this.database.query<Table>(`
      SELECT DISTINCT t.oid, t.oid::regclass::text AS name
      FROM pg_class t, unnest(ARRAY[t.oid, t.reltoastrelid]) part JOIN pg_class p ON p.oid = part
      WHERE t.relkind IN ('r', 'm') AND t.relpersistence <> 't' AND (${condition})`);
    // One table that cannot be vacuumed must not keep the others, or the log, growing.
    for (const table of tables) await this.guarded(() => this.vacuumTable(table));
    this.vacuumed = { position: await this.logPosition(), at: performance.now() };
  }

  private async vacuumTable(table: Table): Promise<void> {
    await this.database.exec(`VACUUM (ANALYZE) ${table.name}`);
    if (await this.isMostlyEmpty(table)) await this.database.exec(`VACUUM (FULL, ANALYZE) ${table.name}`);
  }

  /** A plain VACUUM lets a table reuse its free space, but gives back only what is at the end of the file. */
  private async isMostlyEmpty({ oid, name }: Table): Promise<boolean> {
    const size = await this.number(`SELECT pg_table_size(${oid})`);
    if (size < REWRITE.minFreeBytes) return false;
    const { rows: columns } = await this.database.query<{ size: string }>(`
      SELECT format('coalesce(pg_column_size(%I), 0)', attname) AS size
      FROM pg_attribute WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped`);
    const rowSize = [`${ROW_OVERHEAD_BYTES}::bigint`, ...columns.map((column) => column.size)].join(' + ');
    const live = await this.number(`SELECT coalesce(sum(${rowSize}), 0) FROM ONLY ${name}`);
    return live <= REWRITE.maxLiveBytes && size - live >= Math.max(REWRITE.minFreeBytes, size * REWRITE.minFreeShare);
  }

  /** A checkpoint deletes only the segments behind it. Those that were once set aside for reuse have to be passed. */
  private async dropSpareSegments(): Promise<void> {
    const spare = await this.number(
      'SELECT count(*) FROM pg_ls_waldir() WHERE name > pg_walfile_name(pg_current_wal_insert_lsn())',
    );
    for (let passed = 0; passed < spare; passed++) {
      await this.database.exec('SELECT pg_switch_wal()');
      await this.database.exec('CHECKPOINT');
    }
    if ((await this.number('SELECT count(*) FROM pg_ls_waldir()')) > 2) await this.database.exec('CHECKPOINT');
  }

  private logPosition(): Promise<number> {
    return this.number("SELECT pg_current_wal_insert_lsn() - '0/0'");
  }

  private async number(statement: string): Promise<number> {
    const { rows } = await this.database.query<unknown[]>(statement, [], { rowMode: 'array' });
    return Number(rows[0]?.[0]);
  }
}
