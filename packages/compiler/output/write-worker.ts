// The entry of the thread behind `Staging`.
import { parentPort, workerData } from 'node:worker_threads';
import { BatchWriter, type Batch, type WrittenBatch } from './batch.ts';

const writer = new BatchWriter(workerData as string);

parentPort?.on('message', (batch: Batch) => {
  const records = writer.write(batch);
  if (records) parentPort?.postMessage([batch.index, records] satisfies WrittenBatch);
});
