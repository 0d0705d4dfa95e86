import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { compareText, isRecord } from '../files.ts';
import { MANIFEST_FILE } from '../project/layout.ts';
import { readJsonObject } from '../project/workspace.ts';
import { normalizeOutputPath } from './paths.ts';

function lineStart(path: string): string {
  return `\n    ${JSON.stringify(path)}: "`;
}

export function printManifest(hashes: ReadonlyMap<string, string>): string {
  const lines = [...hashes.keys()].sort(compareText).map((path) => `${lineStart(path)}${hashes.get(path)}"`);
  return `{\n  "version": 1,\n  "files": {${lines.join(',')}\n  }\n}\n`;
}

/** Changes the hashes of files that it lists, in the file and in `bytes`. No path changes, so it is sound at any moment. */
export function patchManifest(file: string, bytes: Buffer, hashes: [path: string, hash: string][]): void {
  const descriptor = openSync(file, 'r+');
  try {
    for (const [path, hash] of hashes) {
      const start = Buffer.from(lineStart(path));
      const offset = bytes.indexOf(start) + start.length;
      writeSync(descriptor, bytes, offset, bytes.write(hash, offset), offset);
    }
  } finally {
    closeSync(descriptor);
  }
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
