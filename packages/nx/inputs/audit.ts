import { resolve } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { PROJECT_FILE } from '../../compiler/base/index.ts';
import { Reporter, toDiagnostics } from '../../compiler/diagnostics/index.ts';
import { describeDiagnostics, type BuildReads } from '../../compiler/job/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import { findGaps } from './gaps.ts';
import { reportLateChange } from './late-changes.ts';
import { auditDeclaredOutputs, auditOutputFolder } from './output-audit.ts';
import { auditRecord, reportCachedAnyway } from './record-audit.ts';
import { describeGaps } from './target-line.ts';

function auditReads(reads: BuildReads, build: AuditedBuild, reporter: Reporter): void {
  const { task } = build;
  const gaps = findGaps(reads.inputs, build);
  const takesRecord =
    build.goal !== 'format' && task.inputs.inferred && (task.inputs.hasRecord || task.record === undefined);
  if (takesRecord) auditRecord(gaps, reads, build, reporter);
  else if (task.isKept && reads.uncacheable) reportCachedAnyway(reads.uncacheable, build, reporter);
  else if (task.isKept && gaps.length > 0) {
    const reader = reads.plugins.find(({ name }) => gaps.some(({ input }) => input.by?.includes(`Plugin '${name}'`)));
    reporter.report('undeclared-input', reader?.origin.loc ?? reporter.projectLoc, describeGaps(gaps, build));
  }
  if (task.isKept && !reporter.hasErrors) reportLateChange(reads, build, reporter);
}

/** Fails a task whose result Nx would keep under a key that does not hold all that it read. It serves one build. */
export function auditor(build: AuditedBuild): (reads: BuildReads, reporter: Reporter) => void {
  let hasAuditedReads = false;
  return (reads, reporter) => {
    if (!reads.isWritten) auditDeclaredOutputs(build, reporter);
    if (reads.isComplete && !hasAuditedReads) auditReads(reads, build, reporter);
    hasAuditedReads ||= reads.isComplete;
    if (reads.isWritten) auditOutputFolder(build, reporter);
  };
}

/** For a task that is no build, and so has no reporter. */
export function auditInWords(
  audit: ReturnType<typeof auditor>,
  reads: BuildReads,
  { projectRoot, files }: AuditedBuild,
): { ok: boolean; said: string } {
  const reporter = new Reporter(startOf(PROJECT_FILE));
  audit(reads, reporter);
  const diagnostics = toDiagnostics(reporter.findings, projectRoot, (file) => peekText(resolve(projectRoot, file)));
  return { ok: !reporter.hasErrors, said: describeDiagnostics({ diagnostics }, { cwd: files.root, color: false }) };
}
