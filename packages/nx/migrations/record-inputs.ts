import type { Tree } from '@nx/devkit';
import { INPUTS_FILE } from '../../compiler/base/index.ts';
import { syncInputs } from '../generators/sync-inputs.ts';

/**
 * Version 0.1.0 sees less of what plugins read, so a build that passes with it can stop in CI for want of a record.
 * It gives the next steps, for Nx to print.
 */
export async function recordInputs(tree: Tree): Promise<string[]> {
  try {
    await syncInputs(tree);
  } catch (error) {
    // Other packages' migrations may have yet to mend the project graph, and a failure here would keep them from running.
    const cause = error instanceof Error ? error.message : String(error);
    return [`Run 'nx sync', and commit each ${INPUTS_FILE} that it writes. That could not be done yet: ${cause}`];
  }
  const written = tree.listChanges().filter(({ path }) => path.endsWith(INPUTS_FILE));
  return written.length > 0 ? [`Commit each ${INPUTS_FILE}. It tells Nx what the project's plugins read.`] : [];
}
