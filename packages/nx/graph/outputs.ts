import { MANIFEST_FILE } from '../../compiler/base/index.ts';
import { findOutputHazard } from '../inputs/output-folder.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { FileCache } from './file-cache.ts';

/** A folder's stamp changes with the names in it, so an output that was safe is still safe while its folders keep theirs. */
export function isSafeToRestore(path: string, projectRoot: string, files: WorkspaceFiles, cache: FileCache): boolean {
  const outDir = files.absolute(path);
  const manifest = `${outDir}/${MANIFEST_FILE}`;
  const { found, keep } = cache.lookUp<[folder: string, stamp: string | undefined][]>(manifest);
  if (found?.value.every(([folder, stamp]) => stamp !== undefined && cache.stampOf(outDir + folder, true) === stamp))
    return true;
  const stamps: [string, string | undefined][] = [];
  const onFolder = (folder: string): void =>
    void stamps.push([folder.slice(outDir.length), cache.stampOf(folder, true)]);
  if (findOutputHazard(path, outDir, projectRoot, { onFolder })) return false;
  keep(stamps);
  return true;
}
