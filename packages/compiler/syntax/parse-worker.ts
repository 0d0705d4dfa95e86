// The entry of the thread behind `ParseAhead`.
import { workerData } from 'node:worker_threads';
import type { ParseOrder, ParsedAhead } from './parse-ahead.ts';
import { FlatTree, MAX_DEPTH, ROOT, parse } from './tree.ts';

const { next, port } = workerData as ParseOrder;

port.once('message', (texts: string[]) => {
  for (let index = Atomics.add(next, 0, 1); index < texts.length; index = Atomics.add(next, 0, 1)) {
    const text = texts[index] ?? '';
    const { words, depth } = parse(text);
    if (depth <= MAX_DEPTH && !new FlatTree(words, text).hasError(ROOT))
      port.postMessage([index, words] satisfies ParsedAhead);
  }
});
