import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  MANIFEST_FILE,
  PRESET_MANIFEST,
  PROJECT_FILE,
  attempt,
  compareText,
  realPath,
  sortedEntries,
  statOf,
} from '../base/index.ts';

export interface SourceListing {
  /** From the project's folder, in path order. */
  files: string[];
  /** The folders that were searched. */
  folders: string[];
  /** The links that were followed, to files and to folders. */
  links: string[];
  /** The folders that were left out because they are projects of their own. */
  nested: string[];
  /** Those that were left out because they are presets. */
  presets: string[];
  unreadable: { path: string; error: unknown }[];
}

export function isSkippedName(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}

/** A preset's `.locus` files are templates. Its manifest is not parsed, so that a slip in it breaks no build, and it may be UTF-16. */
function isPreset(folder: string): boolean {
  const manifest = attempt(() => readFileSync(join(folder, PRESET_MANIFEST), 'latin1')) ?? '';
  return /\b(createFiles|expandFiles)["']?\s*:/i.test(manifest.replaceAll('\0', ''));
}

/** Finds a project's `.locus` files. Links are followed, and a folder that is reached twice is read once. */
export function listSources(root: string, outDir?: string): SourceListing {
  const listing: SourceListing = { files: [], folders: [], links: [], nested: [], presets: [], unreadable: [] };
  const visited = new Set<string>();
  const linkedFolders: string[] = [];
  // Only a link can lead to a folder twice, so real paths are worked out once there is one.
  let identify = (folder: string): string => folder;

  function visit(prefix: string): void {
    const folder = prefix === '' ? root : join(root, prefix);
    const identity = identify(folder);
    if (folder === outDir || visited.has(identity)) return;
    visited.add(identity);
    try {
      const entries = sortedEntries(folder);
      const holds = (file: string): boolean => prefix !== '' && entries.some(({ name }) => name === file);
      if (holds(PROJECT_FILE)) return void listing.nested.push(prefix);
      if (holds(MANIFEST_FILE)) return;
      if (holds(PRESET_MANIFEST) && isPreset(folder)) return void listing.presets.push(prefix);
      listing.folders.push(prefix);
      for (const entry of entries) {
        if (isSkippedName(entry.name)) continue;
        const path = prefix === '' ? entry.name : `${prefix}/${entry.name}`;
        if (entry.isDirectory()) visit(path);
        else if (entry.isSymbolicLink() && statOf(join(root, path))?.isDirectory()) linkedFolders.push(path);
        else if (entry.name.endsWith('.locus') && (entry.isFile() || entry.isSymbolicLink())) {
          listing.files.push(path);
          if (entry.isSymbolicLink()) listing.links.push(path);
        }
      }
    } catch (error) {
      listing.unreadable.push({ path: prefix, error });
    }
  }

  visit('');
  if (linkedFolders.length > 0) {
    identify = realPath;
    for (const folder of Array.from(visited)) visited.add(realPath(folder));
  }
  // Links go last, so that a file inside the project keeps its own path.
  for (const path of linkedFolders) {
    listing.links.push(path);
    visit(path);
  }
  listing.files.sort(compareText);
  return listing;
}
