import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { Postgres, query } from '../testing/postgres.ts';
import { Sandbox, succeeded } from '../testing/sandbox.ts';
import { Server } from '../testing/server.ts';
import { ROUNDS, median } from './measure.ts';
import { range } from './workload.ts';

const RUNS = 500;
const BATCH = 25;
const BARE = ['--import', import.meta.resolve('tsx'), fileURLToPath(new URL('bare-engine.ts', import.meta.url))];

interface Shape {
  steps: number;
  limit?: number;
}

function source({ steps, limit }: Shape): string {
  return `database { entity Batch { jobs: has_many Job } entity Job { batch: belongs_to Batch? } entity Done { of: Integer } }
action echo(id: Integer) { return id }
action finish(id: Integer) { create(Done, { of: id }) }
workflow Work {
  trigger { on:create(Job) }
  steps { ${'run echo(record.id) '.repeat(steps - 1)} run finish(record.id) }
  ${limit === undefined ? '' : `concurrency { limit: ${limit} }`}
}`;
}

/** From the first request until the last run's last step has written its row. */
async function runsPerSecond(servers: Server[], url: string): Promise<number> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query('DELETE FROM "Done"');
  const start = performance.now();
  const body = { jobs: { create: range(BATCH).map(() => ({})) } };
  const send = async (server: Server): Promise<void> => {
    for (let sent = 0; sent < RUNS / servers.length; sent += BATCH) await server.must('POST /api/batch', body);
  };
  await Promise.all(servers.map(send));
  while (Number((await client.query<{ count: string }>('SELECT count(*) FROM "Done"')).rows[0]?.count) < RUNS)
    await setTimeout(20);
  const seconds = (performance.now() - start) / 1000;
  await client.end();
  return RUNS / seconds;
}

async function compare(postgres: Postgres, shape: Shape): Promise<void> {
  const app = new Sandbox({ 'Locus.toml': '[app]\nname = "bench"\npublic = true\n', 'main.locus': source(shape) });
  const urls = { locus: await postgres.database(), bare: await postgres.database() };
  for (const command of ['db migrate', 'bundle']) succeeded(app.locus(command, { DATABASE_URL: urls.locus }));
  await query(
    urls.bare,
    'CREATE TABLE "Job" (id serial PRIMARY KEY); CREATE TABLE "Done" (id serial PRIMARY KEY, "of" integer)',
  );
  const rates = { locus: new Array<number>(), bare: new Array<number>() };
  for (const _ of range(ROUNDS)) {
    for (const name of ['locus', 'bare'] as const) {
      const env = { DATABASE_URL: urls[name], STEPS: String(shape.steps), LIMIT: shape.limit?.toString() };
      const start = (): Promise<Server> => Server.start(app, name === 'bare' ? BARE : ['dist/server.js'], env);
      const servers = [await start(), await start()];
      // The first pass warms the servers up.
      await runsPerSecond(servers, urls[name]);
      rates[name].push(await runsPerSecond(servers, urls[name]));
      await setTimeout(300);
      await Promise.all(servers.map((server) => server.stop()));
    }
  }
  const [locus, bare] = [median(rates.locus), median(rates.bare)];
  const label = `${shape.steps} step(s), ${shape.limit === undefined ? 'no limit' : `limit ${shape.limit}`}`;
  console.log(
    `  ${label.padEnd(24)}Locus ${locus.toFixed(0)}/s, DBOS ${bare.toFixed(0)}/s, ratio ${(locus / bare).toFixed(2)}`,
  );
}

export async function benchWorkflows(): Promise<void> {
  console.log(`${RUNS} triggered runs, on two servers and one PostgreSQL`);
  const postgres = await Postgres.launch();
  for (const shape of [{ steps: 3, limit: 10 }, { steps: 3 }, { steps: 1 }]) await compare(postgres, shape);
}
