import { availableParallelism } from 'node:os';
import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

export interface ParseOrder {
  /** Holds the index of the next text that nobody has begun. */
  next: Int32Array;
  /** Brings the texts, and takes the trees. */
  port: MessagePort;
}

export type ParsedAhead = [index: number, words: Uint32Array];

/** Below these, the compiler is done before a thread has started. */
const MIN_CHARACTERS = 200_000;
const MIN_FILES = 300;

/**
 * Parses in a second thread while the compiler lowers. The compiler never waits for it: a tree that is not there yet,
 * or that has errors, it makes itself. So a slow or failed thread only costs time.
 */
export class ParseAhead {
  private readonly next = new Int32Array(new SharedArrayBuffer(4));
  private readonly trees = new Map<number, Uint32Array>();
  private readonly port: MessagePort;
  private readonly worker: Worker;

  /** For texts that are still to be read, so that the thread starts meanwhile. */
  static expect(fileCount: number): ParseAhead | undefined {
    return fileCount >= MIN_FILES && availableParallelism() > 1 ? new ParseAhead() : undefined;
  }

  static start(fileCount: number, characters: number): ParseAhead | undefined {
    return characters >= MIN_CHARACTERS && fileCount > 1 && availableParallelism() > 1 ? new ParseAhead() : undefined;
  }

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    const workerData: ParseOrder = { next: this.next, port: port2 };
    this.port = port1;
    this.worker = new Worker(new URL('parse-worker.cjs', import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    this.worker.on('error', () => undefined).unref();
  }

  give(texts: string[]): void {
    this.port.postMessage(texts);
  }

  /** Call it for each text, in order. */
  take(index: number): Uint32Array | undefined {
    while (!this.trees.has(index)) {
      const parsed = receiveMessageOnPort(this.port)?.message as ParsedAhead | undefined;
      if (!parsed) break;
      this.trees.set(...parsed);
    }
    const words = this.trees.get(index);
    // The thread gets a lead, or both would keep parsing the same text.
    if (!words && Atomics.load(this.next, 0) < index + 3) Atomics.store(this.next, 0, index + 3);
    return words;
  }

  close(): void {
    this.port.close();
    void this.worker.terminate();
  }
}
