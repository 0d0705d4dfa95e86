import { digest, statOf } from '../base/index.ts';
import type { Finding } from '../diagnostics/index.ts';
import { LOCK_FILE, isIntact, type OutputRecord } from '../output/index.ts';
import type { Inputs, RecordedInput } from './inputs.ts';
import type { CacheStore } from './store.ts';

/** Raise it when `LastBuild` changes. It is read across compiler versions, to explain a rebuild and to find stale outputs. */
const FORMAT = 1;

/** The last build that succeeded. */
export interface LastBuild {
  format: number;
  inputs: RecordedInput[];
  outputs: OutputRecord[];
  /** The plugin or configuration that kept it from being cached, such as `Plugin 'x'`. */
  uncacheable?: string;
  /** Shown again when the build is skipped. */
  warnings: Finding[];
}

/** Each output folder has its own record. */
function fileName(outPath: string): string {
  return `build-${digest(outPath).slice(0, 8)}`;
}

export function readLastBuild(store: CacheStore, outPath: string): LastBuild | undefined {
  const body = store.read(fileName(outPath));
  const record = body && (JSON.parse(body.toString()) as LastBuild);
  return record?.format === FORMAT ? record : undefined;
}

export function saveLastBuild(store: CacheStore, outPath: string, record: Omit<LastBuild, 'format'>): void {
  store.write(fileName(outPath), [Buffer.from(JSON.stringify({ format: FORMAT, ...record }))]);
}

export function isUpToDate(
  { inputs: recordedInputs, outputs, uncacheable }: LastBuild,
  inputs: Inputs,
  outDir: string,
): boolean {
  // With a lock there, another build is writing or was killed as it wrote.
  if (statOf(`${outDir}/${LOCK_FILE}`)) return false;
  return (
    uncacheable === undefined &&
    recordedInputs.every((recordedInput) => inputs.probeAhead(recordedInput) === recordedInput.seen) &&
    outputs.every((output) => isIntact(`${outDir}/${output[0]}`, output))
  );
}
