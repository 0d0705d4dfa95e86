import { attempt } from '../base/index.ts';
import { Graph } from '../engine/index.ts';
import { BUILD_ID } from './build-id.ts';
import type { CacheStore } from './store.ts';

const FILES = { snapshot: 'graph', journal: 'graph-journal' };
/** An older V8 refuses what a newer one has serialized. */
const VERSION = `${BUILD_ID} ${process.versions.v8}`;

/** Empty if there is none, or if it is damaged or another compiler's. */
export function readGraph(store: CacheStore | undefined): Graph {
  return Graph.decode({ snapshot: store?.read(FILES.snapshot), journal: store?.read(FILES.journal) }, VERSION);
}

export function saveGraph(store: CacheStore, graph: Graph): void {
  // A stage may be too large for one string. The graph that is there then stays, and is true, as each unit names what it read.
  const encoded = attempt(() => graph.encode(VERSION));
  if (encoded) store.write(FILES[encoded.part], encoded.pieces);
}
