// A synchronous question from a plugin thread to the compiler. The thread sleeps until the answer is in its port.
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

/** One end of the line that answers travel on. */
export interface QuestionLine {
  port: MessagePort;
  /** Holds the id of the latest question that has been answered. */
  answered: Int32Array;
}

type Answer = { id: number; value: unknown } | { id: number; error: string };

export function createQuestionLine(): { compiler: QuestionLine; worker: QuestionLine } {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  return { compiler: { port: port1, answered }, worker: { port: port2, answered } };
}

/** Always wakes the thread, also if `answer` throws or gives something that cannot be cloned. */
export function sendAnswer({ port, answered }: QuestionLine, id: number, answer: () => unknown): void {
  try {
    port.postMessage({ id, value: answer() } satisfies Answer);
  } catch (error) {
    port.postMessage({ id, error: error instanceof Error ? error.message : String(error) } satisfies Answer);
  }
  Atomics.store(answered, 0, id);
  Atomics.notify(answered, 0);
}

/** Passes over the answers to earlier questions, whose wait a timeout has interrupted. */
export function waitForAnswer({ port, answered }: QuestionLine, id: number): unknown {
  for (;;) {
    const latest = Atomics.load(answered, 0);
    const answer = receiveMessageOnPort(port)?.message as Answer | undefined;
    if (!answer) Atomics.wait(answered, 0, latest);
    if (answer?.id !== id) continue;
    if ('error' in answer) throw new Error(answer.error);
    return answer.value;
  }
}
