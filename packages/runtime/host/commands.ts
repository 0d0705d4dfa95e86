import { setTimeout } from 'node:timers/promises';
import { openStore, type Store } from '../database/connection.ts';
import { syncForDevelopment } from '../database/migrations/sync.ts';
import { RequestError, SetupError } from '../errors.ts';
import type { Row } from '../language/records.ts';
import type { Backend } from '../server/site.ts';
import type { WorkflowDefinition } from '../workflows/definition.ts';
import { checkInput } from '../workflows/inputs.ts';
import { listRuns, readEntries, type Entry, type RunFilter, type RunSummary } from '../workflows/runs.ts';
import { unpack } from '../workflows/values.ts';
import { Host, dataRoot } from './host.ts';

// What `locus workflow:run` and `locus workflow:runs` do with the database.

export type StepReport = Omit<Entry, 'result'> & { result: unknown };

const FOLLOW_MS = 50;

const report = (entry: Entry): StepReport => ({ ...entry, result: unpack(entry.result) });

export function checkGivenInput(workflow: WorkflowDefinition, given: Row): Row {
  try {
    return checkInput(workflow, given);
  } catch (error) {
    throw error instanceof RequestError ? new SetupError(`The input ${error.message}. Give it with --inputs.`) : error;
  }
}

async function follow(store: Store, id: string, onStep: (step: StepReport) => void): Promise<RunSummary> {
  const shown = new Set<string>();
  for (;;) {
    const [run] = await listRuns(store, { id, limit: 1 });
    if (!run) throw new SetupError(`The run ${id} was deleted.`);
    for (const entry of await readEntries(store, id))
      if (!shown.has(entry.id) && shown.add(entry.id)) onStep(report(entry));
    if (run.finished !== null) return run;
    await setTimeout(FOLLOW_MS);
  }
}

/** A server that holds the embedded database also has to carry out the run. */
async function startOnServer(store: Store, workflow: WorkflowDefinition, input: Row): Promise<string> {
  const [{ Queue }, { Starter }] = await Promise.all([
    import('../workflows/queue.ts'),
    import('../workflows/starter.ts'),
  ]);
  const queue = await Queue.open(store);
  try {
    return await store.transaction((transaction) => new Starter(queue, []).start(transaction, workflow, input));
  } catch {
    throw new SetupError('The server that holds the database runs no workflows. Update it, or stop it.');
  } finally {
    await queue.close();
  }
}

interface RunRequest {
  projectRoot: string;
  backend: Backend;
  workflow: WorkflowDefinition;
  input: Row;
  onStart(id: string): void;
  onStep(step: StepReport): void;
}

export async function runWorkflow(request: RunRequest): Promise<RunSummary> {
  const { projectRoot, backend, workflow, input } = request;
  const host = await Host.open(projectRoot, 'command');
  try {
    if (!host.store.isBorrowed) await host.prepare(backend, syncForDevelopment);
    const id = await (host.engine?.startHere(workflow, input) ?? startOnServer(host.store, workflow, input));
    request.onStart(id);
    return await follow(host.store, id, (step) => request.onStep(step));
  } finally {
    await host.close();
  }
}

export async function findRuns(
  projectRoot: string,
  filter: RunFilter,
): Promise<(RunSummary & { steps?: StepReport[] })[]> {
  const store = await openStore(dataRoot(projectRoot), { mayBorrow: true });
  try {
    const runs = await listRuns(store, filter);
    const steps =
      filter.id !== undefined && runs.length > 0 ? (await readEntries(store, filter.id)).map(report) : undefined;
    return runs.map((run) => ({ ...run, steps }));
  } finally {
    await store.close();
  }
}
