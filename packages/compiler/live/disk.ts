import { attempt, statOf } from '../base/index.ts';
import { REAL_DISK, type Disk } from '../cache/index.ts';
import { stampOf, type FileCopy } from '../output/index.ts';
import type { SourceListing } from '../project/index.ts';

/** A file that is newer than this could be written again within the same tick of the file system's clock. */
const SETTLED_AFTER_MS = 50;

interface Scanned {
  copy: FileCopy;
  /** Whether an equal stamp shows that it is the same. */
  isSettled: boolean;
  isTrusted: boolean;
}

/** Remembers what it has read, until it is told of a change. */
export class RememberedDisk implements Disk {
  private readonly files = new Map<string, Scanned>();
  private readonly sourceListings = new Map<string, SourceListing>();
  private readonly assetListings = new Map<string, string[] | undefined>();

  sources(root: string, outDir: string): SourceListing {
    const listing = this.sourceListings.get(root) ?? REAL_DISK.sources(root, outDir);
    this.sourceListings.set(root, listing);
    return listing;
  }

  assets(root: string, outDir: string): string[] | undefined {
    if (!this.assetListings.has(root)) this.assetListings.set(root, REAL_DISK.assets(root, outDir));
    return this.assetListings.get(root);
  }

  scan(path: string): FileCopy {
    const known = this.files.get(path);
    return known?.isTrusted ? known.copy : this.lookAgain(path);
  }

  /** The present hash of a file that has been read before. */
  confirm(path: string): string | undefined {
    return this.files.has(path) ? attempt(() => this.lookAgain(path).hash) : undefined;
  }

  /** Gives whether that was only an edit of a known file, which leaves all listings as they are. */
  forget(path: string): boolean {
    return this.files.delete(path) && statOf(path)?.isFile() === true;
  }

  /** Anything may have changed. Files that nothing has asked for since the last time are dropped. */
  invalidate(): void {
    this.sourceListings.clear();
    this.assetListings.clear();
    for (const [path, file] of this.files) {
      if (file.isTrusted) file.isTrusted = false;
      else this.files.delete(path);
    }
  }

  private lookAgain(path: string): FileCopy {
    const [known, stats] = [this.files.get(path), statOf(path)];
    if (known?.isSettled && stats && stampOf(stats) === known.copy.stamp) {
      known.isTrusted = true;
      return known.copy;
    }
    this.files.delete(path);
    const isSettled = stats !== undefined && Date.now() - stats.ctimeMs > SETTLED_AFTER_MS;
    const copy = REAL_DISK.scan(path);
    this.files.set(path, { copy, isSettled, isTrusted: true });
    return copy;
  }
}
