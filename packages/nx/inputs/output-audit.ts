// Checks that a cache hit would bring a task's output back, and would harm nothing.
import { isWithin } from '../../compiler/base/index.ts';
import type { Reporter } from '../../compiler/diagnostics/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import { escapeGlob, hasGlobSyntax } from './globs.ts';
import { findOutputHazard, type OutputHazard } from './output-folder.ts';
import { inBrief } from './wording.ts';

function describeHazard(hazard: OutputHazard, folder: string): { problem: string; fix: string } {
  switch (hazard.kind) {
    case 'braces':
      return { problem: `Nx cannot store ${folder}, as its path has braces`, fix: 'Rename the folder' };
    case 'link':
      return {
        problem: `${folder} is a link, and Nx would store the link without the files`,
        fix: `Remove the link, and set the target's "outputPath" to where it led`,
      };
    case 'files':
      return {
        problem: `no build wrote ${inBrief(hazard.files)} in ${folder}, and a cache hit replaces that whole folder`,
        fix: `Move what is yours out of it, or give the target another "outputPath"`,
      };
  }
}

export function auditDeclaredOutputs({ task, files, outDir }: AuditedBuild, reporter: Reporter): void {
  if (!outDir || !task.isKept) return;
  const holdsOutput = (output: string): boolean => {
    const folder = output.replace(/\/\*\*(\/\*)?$/, '');
    if (hasGlobSyntax(folder.replace(/\\./g, ''))) return false;
    return isWithin(realPathAhead(files.absolute(folder.replace(/\\(.)/g, '$1'))), outDir.real);
  };
  if (task.outputs.some(holdsOutput)) return;
  const line = `"outputs": [${JSON.stringify(`{workspaceRoot}/${escapeGlob(files.pathOf(outDir.real))}`)}]`;
  reporter.report(
    'undeclared-output',
    reporter.projectLoc,
    `Nx caches ${task.id}, but not its output folder. Add this to the target in project.json:\n${line}`,
  );
}

/** Call it once the output is written. */
export function auditOutputFolder({ task, files, projectRoot, outDir }: AuditedBuild, reporter: Reporter): void {
  if (!outDir) return;
  const folder = files.pathOf(outDir.given);
  const hazard = findOutputHazard(folder, outDir.given, projectRoot, { builtSince: task.hashedBy });
  if (!hazard) return;
  const { problem, fix } = describeHazard(hazard, folder);
  const fixes = `${fix}. Or give the target "cache": false.`;
  if (task.isKept)
    reporter.report('undeclared-output', reporter.projectLoc, `Nx caches ${task.id}, but ${problem}. ${fixes}`);
  else reporter.report('task-not-cached', reporter.projectLoc, `${task.id} is not cached: ${problem}. ${fixes}`);
}
