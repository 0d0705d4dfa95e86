// The benchmark's app, written for DBOS by hand. Its queues have the settings that Locus gives them.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { DBOS, DBOSClient } from '@dbos-inc/dbos-sdk';
import pg from 'pg';

const { DATABASE_URL: url = '', STEPS: steps, LIMIT: limit } = process.env;
const pool = new pg.Pool({ connectionString: url });

DBOS.registerWorkflow(
  async (id: number) => {
    for (let step = 1; step < Number(steps); step++) await DBOS.runStep(async () => id, { name: 'echo' });
    await DBOS.runStep(async () => (await pool.query('INSERT INTO "Done" ("of") VALUES ($1)', [id])).rowCount, {
      name: 'finish',
    });
  },
  { name: 'work' },
);
DBOS.setConfig({
  name: 'bare',
  systemDatabaseUrl: url,
  executorID: randomUUID(),
  applicationVersion: '1',
  logLevel: 'error',
});
await DBOS.launch();
await DBOS.registerQueue('work', {
  minPollingIntervalMs: 100,
  ...(limit ? { globalConcurrency: Number(limit) } : { workerConcurrency: 200 }),
});
const queue = await DBOSClient.create({ systemDatabaseUrl: url, applicationName: 'bare' });

async function addBatch(count: number): Promise<void> {
  const client = await pool.connect();
  await client.query('BEGIN');
  for (let job = 0; job < count; job++) {
    const { rows } = await client.query<{ id: number }>('INSERT INTO "Job" DEFAULT VALUES RETURNING id');
    await queue.enqueueInTransaction(client, { queueName: 'work', workflowName: 'work' }, rows[0]?.id);
  }
  await client.query('COMMIT');
  client.release();
}

const server = createServer((request, response) => {
  void json(request)
    .then((body) => addBatch((body as { jobs: { create: unknown[] } }).jobs.create.length))
    .then(() => response.end());
}).listen(0, '127.0.0.1', () => console.log(`running at http://127.0.0.1:${(server.address() as AddressInfo).port},`));
