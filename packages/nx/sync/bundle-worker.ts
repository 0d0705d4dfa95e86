// The entry of a thread that runs one app's bundle hooks, to see what they read. It writes no bundle.
import { parentPort, workerData } from 'node:worker_threads';
import { describeCrash, type BuildReads } from '../../compiler/job/index.ts';
import { BrowserBundler, type BundleRequest } from '../../runner/bundle/browser-bundler.ts';
import { isSetupError } from '../../runner/errors.ts';

export type BundleQuestion = Omit<BundleRequest, 'onInputs'>;
export type BundleAnswer = Pick<BuildReads, 'inputs' | 'uncacheable'> | { failure: string };

async function answer(question: BundleQuestion): Promise<BundleAnswer> {
  let found: BundleAnswer = { inputs: [], uncacheable: undefined };
  try {
    await new BrowserBundler('production').bundle({
      ...question,
      onInputs: ({ inputs, uncacheable }) => void (found = { inputs, uncacheable }),
    });
    return found;
  } catch (error) {
    return { failure: isSetupError(error) ? `${error.message}\n` : describeCrash(error, false) };
  }
}

void answer(workerData as BundleQuestion).then((found) => parentPort?.postMessage(found));
