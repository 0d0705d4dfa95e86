import type { RecordedInput } from '../../../cache/index.ts';
import type { Content } from '../../../output/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import type { Runner } from '../../driver/runner.ts';
import { KeyedCache } from '../keyed-cache.ts';
import { Pass, type FileRecord } from './pass.ts';

interface Remembered {
  records: Map<string, FileRecord>;
  /** What plugins read besides the files that they were given. If any of it changes, no record holds. */
  recordedInputs: RecordedInput[];
}

/** Runs the `files` hooks, and gives the outputs by their paths. */
export async function runFileHooks(
  plugins: LoadedPlugin[],
  listed: ReadonlyMap<string, Content>,
  runner: Runner,
  key: string | undefined,
): Promise<Map<string, Content>> {
  const { inputs } = runner.parts;
  inputs.note({ kind: 'mode' });
  const memory = new KeyedCache<Remembered>(inputs.projectRoot, 'asset-files', key);
  const kept = memory.read();
  const earlier = kept?.recordedInputs.every((recordedInput) => inputs.probe(recordedInput) === recordedInput.seen)
    ? kept
    : undefined;
  for (const recordedInput of earlier?.recordedInputs ?? []) inputs.add(recordedInput);

  let pass = new Pass(runner, earlier?.records ?? new Map());
  await pass.run(plugins, listed);
  if (pass.isWholesale && earlier?.records.size) await (pass = new Pass(runner, new Map())).run(plugins, listed);
  memory.write({
    records: pass.isWholesale ? new Map<string, FileRecord>() : pass.records,
    recordedInputs: inputs.all,
  });
  return pass.outputs;
}
