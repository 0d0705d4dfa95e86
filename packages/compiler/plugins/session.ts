import type { Finding } from '../diagnostics/index.ts';
import type { Phase } from './driver/calls.ts';
import type { Effects, PluginDriver } from './driver/driver.ts';
import { answerWith, type Answers } from './driver/questions.ts';
import type { InstanceOptions, PluginHost, PluginInstance } from './host/index.ts';

/** A plugin has failed, and that has been reported. */
export class PluginsStopped extends Error {}

/** The build that a session serves at the moment. */
export interface Client {
  answers: Partial<Answers>;
  take(effects: Effects | undefined, failure: Finding | undefined): void;
}

export type Result<Name extends Phase> = Awaited<ReturnType<PluginDriver[Name]>>;

/** The compiler's side of one instance of a project's plugins. A watcher keeps it from build to build. */
export class PluginSession {
  client: Client;
  /** All that the instance has read since it was loaded, but not for assets. */
  recordedInputs: Effects['recordedInputs'] = [];
  /** Compiles the files that plugin code asks for, for as long as the instance lives. */
  compile: Answers['compile'] | undefined;
  private instance: PluginInstance | undefined;

  private constructor(client: Client) {
    this.client = client;
  }

  static async open(
    host: PluginHost,
    settings: Parameters<PluginHost['open']>[0],
    options: Omit<InstanceOptions, 'answer'>,
    client: Client,
  ): Promise<PluginSession> {
    const session = new PluginSession(client);
    const answer = (question: unknown): unknown =>
      answerWith({ ...session.client.answers, compile: session.compile }, question);
    session.instance = await host.open(settings, { ...options, answer });
    return session;
  }

  /** There if the plugins are in this thread. */
  get driver(): PluginDriver | undefined {
    return this.instance?.driver;
  }

  get isOpen(): boolean {
    return this.instance !== undefined;
  }

  /** A failure closes the session, since its thread may have died or be stuck. */
  async call<Name extends Phase>(phase: Name, ...args: Parameters<PluginDriver[Name]>): Promise<Result<Name>> {
    if (!this.instance) throw new PluginsStopped();
    const { value, failure, effects } = await this.instance.call(phase, args);
    if (effects) this.recordedInputs = effects.recordedInputs;
    this.client.take(effects, failure);
    if (!failure) return value as Result<Name>;
    await this.close();
    throw new PluginsStopped();
  }

  async close(): Promise<void> {
    const { instance } = this;
    this.instance = undefined;
    await instance?.close();
  }
}
