// The entry of the thread behind `StampCheck`.
import { workerData } from 'node:worker_threads';
import type { StampOrder } from './stamp-check.ts';
import { hasStamp } from './stamps.ts';

const { outDir, records, confirmed } = workerData as StampOrder;
const fields = records.split('\0');

for (let index = 0; index < confirmed.length; index++) {
  if (hasStamp(`${outDir}/${fields[2 * index]}`, fields[2 * index + 1] ?? '')) confirmed[index] = 1;
}
