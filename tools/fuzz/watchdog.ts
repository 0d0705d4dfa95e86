import { Worker } from 'node:worker_threads';
import { HANG_SECONDS } from './fuzzer.ts';

// A loop in the main thread stops its timers and its streams, so another thread has to tell and end the process.
const WATCH = `
  const { parentPort, workerData: seconds } = require('node:worker_threads');
  let timer;
  parentPort.on('message', (input) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      require('node:fs').writeSync(2, 'This input hangs:\\n' + input + '\\n');
      process.kill(process.pid, 'SIGKILL');
    }, seconds * 1000);
  });`;

export class Watchdog {
  private readonly worker = new Worker(WATCH, { eval: true, workerData: HANG_SECONDS, execArgv: [] });

  begin(input: string): void {
    this.worker.postMessage(input);
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
