import { setTimeout } from 'node:timers/promises';
import { Postgres, query } from '../testing/postgres.ts';
import { Sandbox, succeeded } from '../testing/sandbox.ts';
import { Server } from '../testing/server.ts';
import { range } from './workload.ts';

const RUNS = 10_000;
const BATCH = 20;
/** New runs keep coming to the end, so that each blow meets runs at every step. */
const MAX_UNFINISHED = 600;
/** Restarts of the database and kills of a server take turns. */
const BLOWS = 10;
const PATIENCE_MS = 180_000;

const FILES = {
  'Locus.toml': '[app]\nname = "bench"\npublic = true\n',
  'locus.plugins.js': `export default [{ name: 'steps',
    registerWorkflowStepKinds: () => [{ kind: 'echo', run: ({ fields }) => fields.value }] }];`,
  'main.locus': `database {
  entity Batch { number: Integer @unique  jobs: has_many Job }
  entity Job { number: Integer  batch: belongs_to Batch? }
  entity Begun { of: Integer }
  entity Done { of: Integer }
}
action begin(number: Integer) { create(Begun, { of: number }) }
action finish(number: Integer) { create(Done, { of: number }) }
workflow Work {
  trigger { on:create(Job) }
  steps {
    run begin(record.number)
    delay { for: record.number % 2 == 0 ? 500 : 2500 }
    const number = echo { value: record.number }
    db_tx { run finish(number) }
  }
}`,
};

/** A batch's number is unique, so sending it again after a lost answer starts no second set of runs. */
async function sendBatch(servers: Server[], number: number): Promise<void> {
  const body = { number, jobs: { create: range(BATCH).map((index) => ({ number: number * BATCH + index })) } };
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await setTimeout(100)) {
    const answer = await servers[number % servers.length]?.send('POST /api/batch', body).catch(() => undefined);
    if (answer?.status === 201 || answer?.status === 409) return;
  }
  throw new Error(`No server took batch ${number}.`);
}

/** Fails unless every run ends, and its transaction takes effect exactly once. */
export async function benchEndurance(): Promise<void> {
  console.log(`${RUNS} runs on two servers, through ${BLOWS / 2} restarts of PostgreSQL and ${BLOWS / 2} kills`);
  const postgres = await Postgres.launch();
  const env = { DATABASE_URL: await postgres.database() };
  const count = async (what: string): Promise<number> =>
    Number(((await query(env.DATABASE_URL, `SELECT ${what}`))[0] as { count: string }).count);
  const finished = (): Promise<number> => count('count(finished) FROM "locus.runs"').catch(() => -1);
  /** Gives up once no run has ended for a long time. */
  const reach = async (target: number): Promise<void> => {
    let last = { count: -1, at: Date.now() };
    for (let now = await finished(); now < target; now = await finished()) {
      if (now > last.count) last = { count: now, at: Date.now() };
      if (Date.now() - last.at > PATIENCE_MS) throw new Error(`Only ${now} runs have ended.`);
      await setTimeout(200);
    }
  };
  const app = new Sandbox(FILES);
  for (const command of ['db migrate', 'bundle']) succeeded(app.locus(command, env));
  const launch = (): Promise<Server> => Server.start(app, ['dist/server.js'], env);
  const servers = [await launch(), await launch()];

  const start = performance.now();
  const send = async (): Promise<void> => {
    for (const number of range(RUNS / BATCH)) {
      await reach(number * BATCH - MAX_UNFINISHED);
      await sendBatch(servers, number);
    }
  };
  const strike = async (): Promise<void> => {
    for (const blow of range(BLOWS)) {
      await reach((RUNS * (blow + 1)) / (BLOWS + 1));
      const turn = Math.floor(blow / 2) % 2;
      if (blow % 2 === 0) {
        postgres.stop(turn === 0 ? 'fast' : 'immediate');
        await setTimeout(1000);
        postgres.start();
      } else {
        await servers[turn]?.stop('SIGKILL');
        servers[turn] = await launch();
      }
    }
  };
  await Promise.all([send(), strike()]);
  await reach(RUNS);
  const seconds = (performance.now() - start) / 1000;
  const exits = await Promise.all(servers.map((server) => server.stop()));

  const exact = {
    runs: await count('count(*) FROM "locus.runs"'),
    succeeded: await count(`count(*) FROM "locus.runs" WHERE status = 'succeeded'`),
    'rows from db_tx': await count('count(*) FROM "Done"'),
    'distinct rows from db_tx': await count('count(DISTINCT "of") FROM "Done"'),
    'distinct rows from plain steps': await count('count(DISTINCT "of") FROM "Begun"'),
  };
  for (const [name, value] of Object.entries(exact)) console.log(`  ${name.padEnd(32)}${value}`);
  console.log(`  ${'plain steps that ran again'.padEnd(32)}${(await count('count(*) FROM "Begun"')) - RUNS}`);
  console.log(`  in ${seconds.toFixed(0)} s`);
  if (Object.values(exact).some((value) => value !== RUNS) || exits.some((status) => status !== 0))
    throw new Error(`A run or a server did not end as it should:\n${servers.map(({ output }) => output).join('')}`);
}
