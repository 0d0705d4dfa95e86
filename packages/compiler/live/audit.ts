import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { inputKey, type Inputs } from '../cache/index.ts';
import { isIntact, linkStat, stampOf, type RepeatedWriter } from '../output/index.ts';
import type { RememberedDisk } from './disk.ts';

/** An edit waits no longer than this for the audit to give way. */
const SLICE_MS = 2;

interface Remembered {
  disk: RememberedDisk;
  output: RepeatedWriter;
}

function* differences(inputs: Inputs, { disk, output }: Remembered): Generator<string | undefined> {
  for (const recordedInput of inputs.all) {
    const known =
      recordedInput.kind === 'file' ? disk.confirm(resolve(inputs.projectRoot, recordedInput.path)) : undefined;
    const now = known ?? inputs.probe(recordedInput);
    yield now === recordedInput.seen ? undefined : `${inputKey(recordedInput)} ${now}`;
  }
  for (const record of output.files) {
    const path = `${inputs.around.outDir}/${record[0]}`;
    const stats = isIntact(path, record) ? undefined : (linkStat(path) ?? 'absent');
    yield stats && `${path} ${stats === 'absent' ? stats : stampOf(stats)}`;
  }
  yield output.isDeleted ? `no manifest at ${performance.now()}` : undefined;
}

/**
 * Events get lost: a queue overflows, or a file changes before its folder is watched. So when all is quiet, what the
 * last build read and wrote is compared with the disk. This describes the first thing that differs.
 */
export async function audit(
  inputs: Inputs,
  state: Remembered,
  isOvertaken: () => boolean,
): Promise<string | undefined> {
  let sliceStart = performance.now();
  for (const difference of differences(inputs, state)) {
    if (difference !== undefined) return difference;
    if (performance.now() - sliceStart < SLICE_MS) continue;
    await setImmediate();
    if (isOvertaken()) break;
    sliceStart = performance.now();
  }
  return undefined;
}
