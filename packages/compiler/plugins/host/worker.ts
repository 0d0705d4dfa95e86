// The entry of a thread that isolated plugins run in.
import { getHeapStatistics } from 'node:v8';
import { workerData } from 'node:worker_threads';
import { captureOutput } from '../../base/index.ts';
import type { Surroundings } from '../../cache/index.ts';
import { callDriver, type Phase, type Reply } from '../driver/calls.ts';
import { PluginDriver } from '../driver/driver.ts';
import { installObservers } from '../driver/observe.ts';
import type { Activity } from '../driver/runner.ts';
import { ActivityClock } from './activity-clock.ts';
import { Leftovers } from './leftovers.ts';
import type { Connection, HostMessage, WorkerMessage } from './protocol.ts';
import { waitForAnswer } from './questions.ts';

// Node may keep code that it has compiled, with all that its variables hold, so a thread is not used for ever.
const MAX_INSTANCES = 200;
const MAX_HEAP_BYTES = 128 * 2 ** 20;

// Held from the start, as plugin code may replace globals.
const environment = process.env;

const { port, questions, clock: clockMemory, mayBeReused } = workerData as Connection;
// Plugin code can import `workerData` too.
for (const key of Object.keys(workerData as Connection)) Reflect.deleteProperty(workerData as Connection, key);
const clock = new ActivityClock(clockMemory);
const activityIds = new WeakMap<Activity, number>();
let lastId = 0;
let instanceCount = 0;
let driver: PluginDriver | undefined;

function send(message: WorkerMessage): void {
  port.postMessage(message);
}

function ask(question: unknown): unknown {
  const id = ++lastId;
  send({ kind: 'question', id, question });
  return waitForAnswer(questions, id);
}

function onActivity(activity: Activity | undefined): void {
  if (!activity) return clock.stop();
  let id = activityIds.get(activity);
  if (id === undefined) {
    id = ++lastId;
    activityIds.set(activity, id);
    send({ kind: 'activity', id, activity });
  }
  clock.start(id);
}

function replaceEnvironment(variables: Surroundings['env']): void {
  for (const name of Object.keys(environment)) delete environment[name];
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) environment[name] = value;
}

function isWornOut(): boolean {
  return instanceCount >= MAX_INSTANCES || getHeapStatistics().used_heap_size > MAX_HEAP_BYTES;
}

async function call(phase: Phase, args: unknown[]): Promise<Reply> {
  if (!driver) throw new Error('The thread has no plugins.');
  const reply = await callDriver(driver, phase, args);
  // Code that has thrown has not stopped the clock.
  if (reply.failure) clock.stop();
  return reply;
}

async function receive(message: HostMessage): Promise<void> {
  switch (message.kind) {
    case 'open':
      instanceCount++;
      replaceEnvironment(message.settings.around.env);
      driver = new PluginDriver(message.settings, ask, onActivity);
      return;
    case 'call':
      clock.stop();
      return send({ kind: 'reply', id: message.id, reply: await call(message.phase, message.args) });
    case 'reset':
      driver = undefined;
      clock.stop();
      return send({ kind: 'reset', isReusable: leftovers !== undefined && !isWornOut() && leftovers.clear() });
  }
}

captureOutput((stream, text) => send({ kind: 'output', stream, text }));
installObservers();
const leftovers = mayBeReused ? new Leftovers() : undefined;
port.on('message', (message: HostMessage) => {
  receive(message).catch((error: unknown) =>
    send({ kind: 'crash', cause: error instanceof Error ? error.message : String(error) }),
  );
});
