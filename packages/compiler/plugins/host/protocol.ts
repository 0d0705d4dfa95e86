// What the compiler and a plugin thread say to each other.
import type { MessagePort } from 'node:worker_threads';
import type { StreamName } from '../../base/index.ts';
import type { Phase, Reply } from '../driver/calls.ts';
import type { DriverSettings } from '../driver/driver.ts';
import type { Activity } from '../driver/runner.ts';
import type { QuestionLine } from './questions.ts';

/** A thread's `workerData`. */
export interface Connection {
  /** Not `parentPort`, which plugin code can reach too. */
  port: MessagePort;
  questions: QuestionLine;
  /** The memory of an `ActivityClock`. */
  clock: SharedArrayBuffer;
  /** Whether the thread prepares to serve more than one instance, which makes its start slower. */
  mayBeReused: boolean;
}

export type HostMessage =
  | { kind: 'open'; settings: DriverSettings }
  | { kind: 'call'; id: number; phase: Phase; args: unknown[] }
  | { kind: 'reset' };

export type WorkerMessage =
  /** Sent once for each activity. From then on the clock names it by its id. */
  | { kind: 'activity'; id: number; activity: Activity }
  | { kind: 'question'; id: number; question: unknown }
  | { kind: 'output'; stream: StreamName; text: string }
  | { kind: 'reply'; id: number; reply: Reply }
  | { kind: 'crash'; cause: string }
  | { kind: 'reset'; isReusable: boolean };
