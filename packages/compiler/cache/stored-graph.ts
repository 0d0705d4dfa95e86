import { Graph } from '../engine/index.ts';
import { attempt } from '../files.ts';
import { BUILD_ID } from './build-id.ts';
import type { CacheStore } from './store.ts';

const FILE = 'graph';

/** Empty if there is none, or if it is damaged or another compiler's. */
export function readGraph(store: CacheStore | undefined): Graph {
  return Graph.decode(store?.read(FILE), BUILD_ID);
}

export function saveGraph(store: CacheStore, graph: Graph): void {
  // A stage that is too large for one string is not kept. The graph that is there stays true, since each unit names what it read.
  const pieces = attempt(() => graph.encode(BUILD_ID));
  if (pieces) store.write(FILE, pieces);
}
