// Holds what a build has read against its project's record, and outside CI brings the record up to date.
import { join } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { INPUTS_FILE } from '../../compiler/base/index.ts';
import type { Reporter } from '../../compiler/diagnostics/index.ts';
import type { BuildReads } from '../../compiler/job/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import type { Gap } from './gaps.ts';
import { hasChangedSince } from './late-changes.ts';
import { neededRecord } from './needed-record.ts';
import { readsOfRecord, recordState } from './project-reads.ts';
import {
  entriesOf,
  isEmpty,
  mergeRecords,
  missingFrom,
  placeOfProblem,
  readRecord,
  storeRecord,
  type InputsRecord,
  type StoredRecord,
} from './record.ts';
import { inBrief, readersOf } from './wording.ts';

function isCi({ CI = '' }: NodeJS.ProcessEnv): boolean {
  return !['', '0', 'false'].includes(CI);
}

function shownPath({ files, projectRoot }: AuditedBuild): string {
  return files.pathOf(join(projectRoot, INPUTS_FILE));
}

function reportMissing(
  missing: InputsRecord,
  gaps: Gap[],
  reads: BuildReads,
  build: AuditedBuild,
  reporter: Reporter,
): void {
  const { projectRoot, env } = build;
  const { subject, because } = reads.uncacheable ?? {};
  const problem = missing.cacheable
    ? `${readersOf(gaps)} read ${inBrief(entriesOf(missing))}, which Nx has to know before the task starts.`
    : `${subject} ${because ?? 'is not cacheable'}, so Nx must not cache this project.`;
  const report = (fix: string): void => reporter.report('undeclared-input', reporter.projectLoc, `${problem}\n${fix}`);
  if (isCi(env)) return report(`Run 'locus inputs', and commit ${shownPath(build)}.`);
  const failure = storeRecord(mergeRecords(readRecord(projectRoot).record, missing), projectRoot);
  if (failure === undefined) report(`That is now in ${shownPath(build)}: run the task again, and commit the file.`);
  else report(`${shownPath(build)} cannot be written: ${failure}. Make its folder writable, and run the task again.`);
}

/** Whether the task's key was made from the record that is there now. */
function isInKey({ record, text = '' }: StoredRecord, { task, files, projectRoot }: AuditedBuild): boolean {
  const reads = readsOfRecord(record, files.pathOf(projectRoot) || '.', files);
  return (
    task.record === recordState(text, reads) && !hasChangedSince(join(projectRoot, INPUTS_FILE), task.runStartedAt)
  );
}

function reportOutdatedKey(build: AuditedBuild, reporter: Reporter): void {
  const message = build.files.isIgnored(shownPath(build))
    ? "Git ignores this file, so Nx's daemon misses its changes. Commit it, and run the task again."
    : `Nx took the key of ${build.task.id} before the last change to this file, or to what it names. Run the task again.`;
  reporter.report('input-changed', startOf(INPUTS_FILE), message);
}

/** A check runs only some of the hooks, and a build no bundle hook, so neither can always tell that none needs this. */
function restoreCaching(record: InputsRecord, reads: BuildReads, build: AuditedBuild, reporter: Reporter): void {
  if (build.goal !== 'build' || reads.plugins.some(({ keys }) => keys.includes('bundle'))) return;
  const isStored = !isCi(build.env) && storeRecord({ ...record, cacheable: true }, build.projectRoot) === undefined;
  const fix = isStored
    ? 'That is now gone from the file. Commit the change.'
    : "Run 'locus inputs', and commit the change.";
  reporter.report(
    'task-not-cached',
    reporter.projectLoc,
    `No plugin needs the cacheable: false of ${shownPath(build)} any more. ${fix}`,
  );
}

export function auditRecord(gaps: Gap[], reads: BuildReads, build: AuditedBuild, reporter: Reporter): void {
  const { task, projectRoot } = build;
  const stored = readRecord(projectRoot);
  const { record, problem } = stored;
  if (problem) return reporter.report('invalid-inputs-record', placeOfProblem(stored), problem.message);
  const needed = { ...neededRecord(gaps, build), cacheable: !reads.uncacheable };
  if (!task.isKept) {
    if (needed.cacheable && !record.cacheable) restoreCaching(mergeRecords(record, needed), reads, build, reporter);
    return;
  }

  const missing = missingFrom(record, needed);
  if (!isEmpty(missing)) reportMissing(missing, gaps, reads, build, reporter);
  else if (!isEmpty(needed) && !isInKey(stored, build)) reportOutdatedKey(build, reporter);
  else if (reads.uncacheable) reportCachedAnyway(reads.uncacheable, build, reporter);
  const copier = gaps.filter(({ input }) => input.kind === 'env' && input.name === '*');
  if (copier.length > 0)
    reporter.report(
      'task-not-cached',
      reporter.projectLoc,
      `${readersOf(copier)} goes through all of process.env, so every variable is in the key, and another shell gets no hit. Give it inputs: { env: ['PREFIX_*'] } for those that it looks for, or passThroughEnv: ['*'], and run 'locus inputs'.`,
    );
}

export function reportCachedAnyway(
  { subject, loc }: NonNullable<BuildReads['uncacheable']>,
  { task }: AuditedBuild,
  reporter: Reporter,
): void {
  const problem = `${subject} is not cacheable, but Nx caches ${task.id}.`;
  reporter.report('undeclared-input', loc, `${problem} Add this to the target in project.json:\n"cache": false`);
}
