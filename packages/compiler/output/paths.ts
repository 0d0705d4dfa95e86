import { posix } from 'node:path';
import { MANIFEST_FILE } from '../base/index.ts';

export const LOCK_FILE = '.locus-lock';
export const SCRATCH_FOLDER = '.locus-tmp';
export const STAGING_PREFIX = '.locus-staged-';

const OWN_FILES = [MANIFEST_FILE, LOCK_FILE, SCRATCH_FOLDER].map((name) => name.toLowerCase());

/** The one spelling of a path inside the output folder, or why it is not such a path. */
export function normalizeOutputPath(written: string): { path: string } | { problem: string } {
  const path = posix.normalize(written.replaceAll('\\', '/'));
  if (/^(\/|[a-z]:|\.\.(\/|$))/i.test(path)) return { problem: 'it leads out of the output folder' };
  if (path === '.' || path.endsWith('/') || /\p{Cc}/u.test(path)) return { problem: 'it is not the name of a file' };
  return OWN_FILES.includes(path.split('/')[0]?.toLowerCase() ?? '')
    ? { problem: 'the compiler keeps that name for itself' }
    : { path };
}

/** `a/b/c` → `a`, `a/b`. */
export function foldersOf(path: string): string[] {
  const folders: string[] = [];
  for (let at = path.indexOf('/'); at >= 0; at = path.indexOf('/', at + 1)) folders.push(path.slice(0, at));
  return folders;
}
