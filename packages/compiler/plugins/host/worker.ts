// The entry of a thread that isolated plugins run in.
import { workerData } from 'node:worker_threads';
import type { Surroundings } from '../../cache/inputs.ts';
import { captureOutput } from '../../capture-output.ts';
import { fromSent, type SentFile } from '../ast/transfer.ts';
import { callDriver, type Phase, type Reply } from '../driver/calls.ts';
import { PluginDriver } from '../driver/driver.ts';
import type { Activity } from '../driver/runner.ts';
import { ActivityClock } from './activity-clock.ts';
import type { Connection, HostMessage, WorkerMessage } from './protocol.ts';
import { waitForAnswer } from './questions.ts';

// Held from the start, as plugin code may replace globals.
const { parse, stringify } = JSON;
const environment = process.env;

const connection = workerData as Connection;
const { port, questions } = connection;
const clock = new ActivityClock(connection.clock);
const activityIds = new WeakMap<Activity, number>();
let lastId = 0;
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

async function call(phase: Phase, args: unknown[]): Promise<Reply> {
  if (!driver) throw new Error('The thread has no plugins.');
  const received = phase === 'analyse' ? args.with(0, (args[0] as SentFile[]).map(fromSent)) : args;
  const reply = await callDriver(driver, phase, received);
  // Code that has thrown has not stopped the clock.
  if (reply.failure) clock.stop();
  if (phase === 'afterGenerate' || phase === 'buildAssets' || reply.value === undefined) return reply;
  // A plugin may have hung a function on a node or a schema, which cannot cross threads.
  return { ...reply, value: parse(stringify(reply.value)) };
}

async function receive(message: HostMessage): Promise<void> {
  switch (message.kind) {
    case 'open':
      replaceEnvironment(message.settings.around.env);
      driver = new PluginDriver(message.settings, ask, onActivity);
      return;
    case 'call':
      return send({ kind: 'reply', id: message.id, reply: await call(message.phase, message.args) });
    case 'reset':
      driver = undefined;
      return send({ kind: 'reset', isReusable: false });
  }
}

captureOutput((stream, text) => send({ kind: 'output', stream, text }));
port.on('message', (message: HostMessage) => {
  receive(message).catch((error: unknown) =>
    send({ kind: 'crash', cause: error instanceof Error ? error.message : String(error) }),
  );
});
