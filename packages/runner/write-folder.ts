import { join } from 'node:path';
import { describeWriteFailure, writeOutputs, type Content } from '../compiler/output/index.ts';
import { SetupError } from './errors.ts';

interface Wording {
  /** How a message shows an absolute path. */
  show?: (path: string) => string;
  /** The other way out, where something that no build wrote is in a file's place. */
  otherwise: string;
}

/** Writes all of the files or none, and throws what the user can mend as a `SetupError`. */
export async function writeFolder(
  folder: string,
  files: ReadonlyMap<string, Content>,
  { show = (path) => path, otherwise }: Wording,
): Promise<void> {
  const { plan } = await writeOutputs(folder, files, []).catch((error: unknown) => {
    const message = describeWriteFailure(folder, error);
    throw message === undefined ? error : new SetupError(message);
  });
  const [obstacle] = plan.obstacles;
  if (obstacle)
    throw new SetupError(
      `${show(join(folder, obstacle.path))} cannot be written: ${obstacle.problem}. Move that away, or ${otherwise}.`,
    );
}
