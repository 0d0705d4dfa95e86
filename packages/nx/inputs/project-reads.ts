import { homedir } from 'node:os';
import { dirname, posix, resolve } from 'node:path';
import { digest, isWithin, patternFrom, realPath, relativePath, statOf } from '../../compiler/base/index.ts';
import { ancestors, findPackage } from '../../compiler/project/index.ts';
import { escapeGlob, globScope, hasGlobSyntax } from './globs.ts';
import { ABOVE, type InputsRecord } from './record.ts';
import type { WorkspaceFiles } from './workspace-files.ts';

/** A record, or the patterns that a project's plugins declare, with paths from the workspace's root. */
export interface ProjectReads {
  /** Those that Nx can hash by itself. */
  plainFiles: string[];
  /** Folders, links, and files that git ignores. */
  otherFiles: string[];
  /** `withNames` says whether all names in the pattern's folder count. */
  globs: { pattern: string; withNames: boolean }[];
  /** From each of `foldersAbove`. */
  above: { files: string[]; globs: string[] };
  /** The folder of each package, or undefined while it is not installed. */
  packages: (string | undefined)[];
}

/** The folders that a path outside the workspace is recorded from. The nearest comes first, and the home folder last. */
export function foldersAbove(workspaceRoot: string): string[] {
  return [...ancestors(dirname(workspaceRoot)), realPath(homedir())];
}

/** How a record spells a path, which is the same wherever the workspace is checked out. */
export function recordedPath(absolute: string, projectRoot: string, workspaceRoot: string): string {
  if (isWithin(workspaceRoot, absolute))
    return (relativePath(projectRoot, absolute) || '.').replace(/^\.{3}\//, './$&');
  const holders = foldersAbove(workspaceRoot).filter((folder) => isWithin(folder, absolute));
  const [nearest] = holders.sort((a, b) => b.length - a.length);
  // On Windows, another drive has no folder in common with the workspace.
  return ABOVE + (nearest === undefined ? absolute.replaceAll('\\', '/') : relativePath(nearest, absolute));
}

function noReads(): ProjectReads {
  return { plainFiles: [], otherFiles: [], globs: [], above: { files: [], globs: [] }, packages: [] };
}

function addFile(reads: ProjectReads, path: string, files: WorkspaceFiles): void {
  reads[files.isPlain(path) ? 'plainFiles' : 'otherFiles'].push(path);
}

/** `root` is the project's folder, from the workspace's root. */
export function readsOfRecord(record: InputsRecord, root: string, files: WorkspaceFiles): ProjectReads {
  const reads = noReads();
  for (const path of record.files) {
    if (path.startsWith(ABOVE)) reads.above.files.push(path.slice(ABOVE.length));
    else addFile(reads, posix.join(root, path), files);
  }
  for (const pattern of record.globs) {
    if (pattern.startsWith(ABOVE)) reads.above.globs.push(pattern.slice(ABOVE.length));
    else reads.globs.push({ pattern: patternFrom(escapeGlob(root), pattern), withNames: true });
  }
  reads.packages = record.packages.map((written) => {
    const [, from = '.', name = written] = /^(.*)\/node_modules\/(.+)$/.exec(written) ?? [];
    const folder = findPackage(name, resolve(files.root, root, from));
    return folder === undefined ? undefined : files.pathOf(folder);
  });
  return reads;
}

export function readsOfPatterns(patterns: string[], root: string, files: WorkspaceFiles): ProjectReads {
  const reads = noReads();
  for (const written of patterns) {
    const [path, pattern] = [posix.join(root, written), posix.join(escapeGlob(root), written).replace(/\/$/, '')];
    if (!hasGlobSyntax(written) && !statOf(files.absolute(path))?.isDirectory()) addFile(reads, path, files);
    else {
      const whole = hasGlobSyntax(written) ? pattern : `${pattern}/**/*`;
      // The names in a project's own folder change with most work on it, and projects share one fingerprint.
      reads.globs.push({ pattern: whole, withNames: globScope(whole, files.root).folder !== files.absolute(root) });
    }
  }
  return reads;
}

/** Whether patterns alone would leave some of it out of a key. */
export function needsFingerprint({ otherFiles, globs, above, packages }: ProjectReads): boolean {
  return [otherFiles, globs, above.files, above.globs, packages].some((list) => list.length > 0);
}

/** The graph keeps this, so that a task can tell whether its key was made from the record that it finds. */
export function recordState(text: string, reads: ProjectReads): string {
  return digest(`${text} ${needsFingerprint(reads)}`);
}
