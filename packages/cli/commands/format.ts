import { resolve } from 'node:path';
import { statOf } from '../../compiler/base/index.ts';
import { counted } from '../../compiler/job/index.ts';
import type { FormatReport, Sources } from '../../formatter/files/format-files.ts';
import { UsageError, type Call, type Command } from '../command.ts';
import { SRC_FLAG, printDiagnostics, requestFor } from '../project.ts';

function addArgument(sources: Sources, argument: string): void {
  const path = resolve(argument);
  const stats = statOf(path);
  if (!stats) throw new UsageError(`'${argument}' does not exist. Give a .locus file or a folder.`);
  if (stats.isDirectory()) sources.addFolder(path);
  else if (stats.isFile() && path.endsWith('.locus')) sources.addFile(path);
  else throw new UsageError(`'${argument}' is not a .locus file. Give one, or a folder.`);
}

/** Gives what to say if that came to no file. */
function addSources(sources: Sources, call: Call): string {
  const { args, flags } = call;
  if (args.length > 0) {
    if (flags.has('src')) throw new UsageError("Give either '--src' or paths, not both.");
    for (const argument of args) addArgument(sources, argument);
    return `There is no .locus file in ${args.join(' or ')}. Give a folder that has some.`;
  }
  const { projectRoot } = requestFor(call, 'check');
  const stats = statOf(projectRoot);
  if (!stats?.isDirectory())
    return `${projectRoot} ${stats ? 'is a file' : 'does not exist'}. Give '--src' the folder of a project.`;
  const hasProjects = sources.addProject(projectRoot).length > 0;
  const fix = hasProjects ? `To format the projects in it, run 'locus format ${flags.get('src') ?? '.'}'.` : '';
  return `${projectRoot} has no .locus file of its own. ${fix || 'Give the folder of a project.'}`;
}

function describeOutcome({ changed, unchangedCount, failedCount }: FormatReport, isCheck: boolean): string {
  const files = counted(changed.length + unchangedCount + failedCount, 'file');
  const failures = failedCount > 0 ? `, ${failedCount} with errors` : '';
  if (!isCheck) return `Formatted ${files}: ${changed.length} written, ${unchangedCount} unchanged${failures}.`;
  const fix = changed.length > 0 ? " To format them, run this without '--check'." : '';
  return `Checked ${files}: ${changed.length} would change${failures}.${fix}`;
}

export const format: Command = {
  name: 'format',
  args: ['[PATH...]'],
  summary: "Format a project's sources, or the given files and folders.",
  flags: { ...SRC_FLAG, check: { help: 'List the files that would change, and write nothing' } },
  async run(call) {
    const formatter = await import('../../formatter/files/format-files.ts');
    const sources = new formatter.Sources();
    const whyNone = addSources(sources, call);
    if (sources.files.length + sources.unreadable.length === 0) {
      process.stderr.write(`${whyNone}\n`);
      return 1;
    }
    const isCheck = call.flags.has('check');
    const report = formatter.formatFiles(sources, process.cwd(), isCheck ? 'check' : 'write');
    printDiagnostics(report);
    for (const problem of report.problems) process.stderr.write(`${problem}\n`);
    for (const file of report.changed) process.stdout.write(`  ${file}\n`);
    process.stdout.write(`${describeOutcome(report, isCheck)}\n`);
    return Number(report.failedCount > 0 || (isCheck && report.changed.length > 0));
  },
};
