// A result must not be kept under a key that was taken from other content than the build has read.
import { resolve } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { isWithin, statOf } from '../../compiler/base/index.ts';
import type { RecordedInput } from '../../compiler/cache/index.ts';
import type { Reporter } from '../../compiler/diagnostics/index.ts';
import type { BuildReads } from '../../compiler/job/index.ts';
import { isInstalled } from '../../compiler/loader/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import { Coverage } from './coverage.ts';

export function hasChangedSince(path: string, time: number): boolean {
  const changed = statOf(path)?.ctimeMs ?? 0;
  // A time in the future comes from another machine's clock.
  return changed > time && changed <= Date.now() + 1;
}

/** The reads of files and folders that nothing but the user, or another task, changes. */
export function editableInputs(
  { inputs, touched }: BuildReads,
  { projectRoot, outputFolders }: AuditedBuild,
): RecordedInput[] {
  const own = new Set(touched);
  return inputs.filter((input) => {
    if (!('path' in input) || 'name' in input) return false;
    const absolute = resolve(projectRoot, input.path);
    return !own.has(absolute) && !isInstalled(absolute) && !outputFolders.some((folder) => isWithin(folder, absolute));
  });
}

export function reportLateChange(reads: BuildReads, build: AuditedBuild, reporter: Reporter): void {
  const { task, files, projectRoot } = build;
  const { hasEarlierTasks, earlierOutputPatterns } = task.inputs;
  const coverage = new Coverage(task.inputs, files, projectRoot);
  const isHashedLate = hasEarlierTasks && earlierOutputPatterns.length > 0;
  for (const input of editableInputs(reads, build)) {
    if (input.kind !== 'file') continue;
    const absolute = resolve(projectRoot, input.path);
    if (!hasChangedSince(absolute, task.runStartedAt)) continue;
    const path = files.pathOf(absolute);
    const isFresh = isHashedLate && (coverage.freshFile(path) || (task.inputs.hasRecord && !coverage.file(path)));
    const isLate = hasChangedSince(absolute, task.hashedBy);
    if (isFresh && (!isLate || coverage.isEarlierOutput(path))) continue;
    const fix = hasEarlierTasks
      ? `list it in that task's "outputs"${isHashedLate ? '' : `, and add {"dependentTasksOutputFiles":"**/*"} to this target's "inputs"`}`
      : `add that task to this target's "dependsOn"`;
    const advice = isLate && isFresh ? '' : ` If another task writes it, ${fix}.`;
    return reporter.report(
      'input-changed',
      startOf(input.path),
      `This changed while Nx was running ${task.id}. Run it again.${advice}`,
    );
  }
}
