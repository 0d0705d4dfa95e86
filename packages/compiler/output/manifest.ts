import { join } from 'node:path';
import { MANIFEST_FILE, compareText, isRecord } from '../base/index.ts';
import { readJsonObject } from '../project/index.ts';
import { normalizeOutputPath } from './paths.ts';
import type { Overwrite } from './transaction.ts';

function lineStart(path: string): string {
  return `\n    ${JSON.stringify(path)}: "`;
}

export function printManifest(hashes: ReadonlyMap<string, string>): string {
  const lines = [...hashes.keys()].sort(compareText).map((path) => `${lineStart(path)}${hashes.get(path)}"`);
  return `{\n  "version": 1,\n  "files": {${lines.join(',')}\n  }\n}\n`;
}

/** Each patch searches the manifest, so past this it is quicker to print it again. */
export const MAX_PATCHES = 40;

/** Changes the hashes of files that the manifest in `bytes` lists, and gives the same changes for its file. */
export function patchManifest(bytes: Buffer, hashes: [path: string, hash: string][]): Overwrite[] {
  return hashes.map(([path, hash]) => {
    const start = Buffer.from(lineStart(path));
    const offset = bytes.indexOf(start) + start.length;
    const before = bytes.toString('latin1', offset, offset + hash.length);
    bytes.write(hash, offset);
    return { offset, before, after: hash };
  });
}

/** The files that the last build wrote. A path that could not be an output is dropped, so a doctored manifest deletes nothing else. */
export function readManifest(outDir: string): string[] | undefined {
  const files = readJsonObject(join(outDir, MANIFEST_FILE))?.['files'];
  if (!isRecord(files)) return undefined;
  return Object.keys(files).filter((written) => {
    const normal = normalizeOutputPath(written);
    return 'path' in normal && normal.path === written;
  });
}
