import { listAssets } from '../assets/roots.ts';
import { scanFile, type FileCopy } from '../output/content.ts';
import { listSources, type SourceListing } from '../project/sources.ts';

/** The reads whose cost grows with a project. A watcher answers them from memory. */
export interface Disk {
  sources(root: string, outDir: string): SourceListing;
  assets(root: string, outDir: string): string[] | undefined;
  scan(path: string): FileCopy;
}

export const REAL_DISK: Disk = { sources: listSources, assets: listAssets, scan: (path) => scanFile(path) };
