// Puts a project's record, and the files that its plugins declare, as Nx inputs.
import { readdirSync } from 'node:fs';
import { attempt, compareText, patternFrom, statOf } from '../../compiler/base/index.ts';
import type { FingerprintKind } from '../inputs/commands.ts';
import { escapeGlob, globScope, isSimpleGlob } from '../inputs/globs.ts';
import {
  needsFingerprint,
  readsOfPatterns,
  readsOfRecord,
  recordState,
  type ProjectReads,
} from '../inputs/project-reads.ts';
import { readRecord } from '../inputs/record.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { Needs } from './needs.ts';

/** Nx runs a command again for each task whose variables differ, and then a project may as well hash only its own. */
function placeOf(root: string, files: WorkspaceFiles): string {
  const hasOwnVariables = attempt(() => readdirSync(files.absolute(root)))?.some((name) =>
    /^\.env(\.local)?$|^\.local\.env$/.test(name),
  );
  return hasOwnVariables || root === '.' ? root : root.replace(/[^/]+/g, '*');
}

function addReads(
  reads: ProjectReads,
  [kind, ...patterns]: [FingerprintKind, ...string[]],
  root: string,
  files: WorkspaceFiles,
  needs: Needs,
): void {
  for (const path of reads.plainFiles) needs.addPlainFile(path);
  for (const path of reads.otherFiles) if (statOf(files.absolute(path))?.isFile()) needs.addLinkTarget(path, '');
  for (const { pattern } of reads.globs.filter((glob) => isSimpleGlob(glob.pattern))) {
    needs.addGlob(pattern);
    const folder = files.pathOf(globScope(pattern, files.root).folder);
    if (!files.isIndexed(folder)) needs.addLinkTarget(folder, pattern.slice(folder.length));
  }
  for (const folder of reads.packages) if (folder !== undefined) needs.packages.add(folder);
  if (needsFingerprint(reads)) needs.addCommand({ kind, subjects: [placeOf(root, files), ...patterns] });
}

/** Call it once `needs` has all of the project's plugins. */
export function addPluginPatterns(root: string, files: WorkspaceFiles, needs: Needs): void {
  const inside: string[] = [];
  for (const pattern of [...needs.pluginPatterns].map((written) => patternFrom('.', written)).sort(compareText)) {
    if (/^(\.\.(\/|$)|\/|[a-z]:)/i.test(pattern)) needs.addDeclared(patternFrom(escapeGlob(root), pattern));
    else inside.push(pattern);
  }
  addReads(readsOfPatterns(inside, root, files), ['patterns', ...inside], root, files, needs);
}

/** Undefined for a project without a record. One that cannot be read switches the cache off, so that a task runs and says why. */
export function needsOfRecord(root: string, files: WorkspaceFiles): { needs: Needs; state: string } | undefined {
  const { record, text, problem } = readRecord(files.absolute(root));
  if (text === undefined) return undefined;
  const needs = new Needs(files);
  const reads = readsOfRecord(record, root, files);
  addReads(reads, ['record'], root, files, needs);
  for (const name of record.env) needs.addVariable(name);
  needs.cacheable = record.cacheable && !problem;
  return { needs, state: recordState(text, reads) };
}
