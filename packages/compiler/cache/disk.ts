import { scanFile, type FileCopy } from '../output/index.ts';
import { listAssets, listSources, type SourceListing } from '../project/index.ts';

/** The reads whose cost grows with a project. A watcher answers them from memory. */
export interface Disk {
  sources(root: string, outDir: string): SourceListing;
  assets(root: string, outDir: string): string[] | undefined;
  scan(path: string): FileCopy;
}

export const REAL_DISK: Disk = { sources: listSources, assets: listAssets, scan: (path) => scanFile(path) };
