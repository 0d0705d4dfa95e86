import { isAbsolute, posix } from 'node:path';
import { isWithin, relativePath, statOf } from '../../compiler/base/index.ts';
import { isInstalled } from '../../compiler/loader/index.ts';
import { ancestors, findPackage } from '../../compiler/project/index.ts';
import type { Gap, ReadingBuild } from './gaps.ts';
import { afterScope, escapeGlob, globScope, hasGlobSyntax } from './globs.ts';
import { recordedPath } from './project-reads.ts';
import { emptyRecord, mergeRecords, type InputsRecord } from './record.ts';

/** A listed folder counts with its files, so that adding one and reading it needs no new entry. */
export const FOLDER_PATTERNS: Partial<Record<Gap['input']['kind'], string>> = {
  listing: '*',
  tree: '**/*',
  assets: '**/*',
  sources: '**/*.locus',
};

function packageEntry(name: string, from: string, { projectRoot, files }: ReadingBuild): string {
  const found = findPackage(name, from);
  // A folder inside node_modules is the package manager's own, and differs from one to the next.
  const isUsualPlace =
    found !== undefined || isInstalled(from) || isWithin(from, projectRoot) || !isWithin(files.root, from);
  if (isUsualPlace && found === findPackage(name, projectRoot)) return name;
  return `${relativePath(projectRoot, from)}/node_modules/${name}`;
}

/** The record that would close the gaps. */
export function neededRecord(gaps: Gap[], build: ReadingBuild): InputsRecord {
  const { projectRoot, files } = build;
  const record = emptyRecord();
  const pathOf = (absolute: string): string => recordedPath(absolute, projectRoot, files.root);
  const below = (folder: string, pattern: string): string => posix.join(escapeGlob(pathOf(folder)), pattern);
  // A folder cannot go without the files that were read in it.
  const implied = new Set(
    gaps.flatMap(({ input, absolute }) =>
      input.kind === 'file' && statOf(absolute)?.isFile() ? ancestors(absolute).slice(1) : [],
    ),
  );
  for (const { input, absolute } of gaps) {
    const isPattern = input.kind === 'glob' && hasGlobSyntax(input.path);
    const isWholeFolder = input.kind === 'glob' && statOf(absolute)?.isDirectory() === true;
    const pattern = FOLDER_PATTERNS[isWholeFolder ? 'tree' : input.kind];
    if (input.kind === 'env') record.env.push(input.name);
    else if (input.kind === 'package') record.packages.push(packageEntry(input.name, absolute, build));
    else if (isPattern) {
      const { folder } = globScope(input.path, projectRoot);
      record.globs.push(
        isAbsolute(input.path) || !isWithin(files.root, folder) ? below(folder, afterScope(input.path)) : input.path,
      );
    } else if (pattern !== undefined) record.globs.push(below(absolute, pattern));
    else if (!implied.has(absolute)) record.files.push(pathOf(absolute));
  }
  return mergeRecords(record);
}
