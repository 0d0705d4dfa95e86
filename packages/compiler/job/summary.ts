import { relativePath } from '../base/index.ts';
import { formatJson, formatPretty, type Terminal } from '../diagnostics/index.ts';
import type { BuildReport, BuildRequest } from './job.ts';

// A build's result in words, the same from the command line and from Nx.

const MAX_SHOWN = 100;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Errors come before warnings when there are too many to show. */
export function describeDiagnostics({ diagnostics }: Pick<BuildReport, 'diagnostics'>, terminal: Terminal): string {
  if (diagnostics.length <= MAX_SHOWN) return formatPretty(diagnostics, terminal);
  const shown = diagnostics
    .toSorted((a, b) => Number(a.severity === 'warning') - Number(b.severity === 'warning'))
    .slice(0, MAX_SHOWN);
  return `${formatPretty(shown, terminal)}… and ${diagnostics.length - MAX_SHOWN} more. 'locus check --errors json' lists them all.\n`;
}

function describeOutcome(report: BuildReport, goal: BuildRequest['goal'], cwd: string): string {
  const { diagnostics, written, removed, outputCount } = report;
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  const warnings =
    diagnostics.length > errors.length ? `, ${counted(diagnostics.length - errors.length, 'warning')}` : '';
  const [sources, folder] = [counted(report.sourceCount, 'file'), relativePath(cwd, report.outDir) || '.'];
  if (errors[0])
    return `Failed with ${counted(errors.length, 'error')}${warnings}. For more on a rule, run 'locus explain ${errors[0].rule}'.\n`;
  if (report.skipped) return `${report.kind === 'app' ? folder : 'The library'} is up to date${warnings}.\n`;
  if (goal === 'check' || report.kind === 'library') return `Checked ${sources}: no errors${warnings}.\n`;
  const unchanged = outputCount - written.length;
  if (goal === 'write')
    return `Built ${sources} into ${folder}: ${written.length} written, ${unchanged} unchanged, ${removed.length} removed${warnings}.\n`;
  const list = [
    ...written.toSorted().map((path) => `  write  ${path}\n`),
    ...removed.map((path) => `  remove ${path}\n`),
  ];
  return `${list.join('')}Dry run of ${sources} into ${folder}: would write ${written.length}, keep ${unchanged} and remove ${removed.length}${warnings}.\n`;
}

function describeReasons({ ok, skipped, reasons, pluginRuns }: BuildReport): string {
  if (!ok) return '';
  const section = (title: string, lines: string[]): string =>
    lines.length > 0 ? `${title}:\n${lines.map((line) => `  ${line}\n`).join('')}` : '';
  const shown = reasons.length > 20 ? [...reasons.slice(0, 20), `and ${reasons.length - 20} more`] : reasons;
  const why = skipped || reasons.length === 0 ? 'No input has changed since the last build.\n' : '';
  return why + section('Rebuilt because', shown) + section('Plugins', pluginRuns);
}

function describeTimings(report: BuildReport): string {
  const { timings, parsedCount, checkedCount, generatedCount, sourceCount, skipped } = report;
  const lines = [...timings].map(([stage, ms]) => `  ${stage.padEnd(14)}${ms.toFixed(1).padStart(9)} ms\n`);
  const work = `checked ${counted(checkedCount, 'declaration')}, generated ${counted(generatedCount, 'file')}`;
  return `${lines.join('')}${skipped ? '' : `  parsed ${parsedCount} of ${counted(sourceCount, 'file')}, ${work}\n`}`;
}

export interface Line {
  stream: 'stdout' | 'stderr';
  text: string;
}

export interface Wording extends Terminal {
  goal: BuildRequest['goal'];
  errors?: string;
  suppressWarnings?: boolean;
  debug?: boolean;
  explain?: boolean;
}

/** With `errors: 'json'`, standard error gets that line and nothing else. */
export function describeBuild(full: BuildReport, wording: Wording): Line[] {
  const report = wording.suppressWarnings
    ? { ...full, diagnostics: full.diagnostics.filter(({ severity }) => severity === 'error') }
    : full;
  const isJson = wording.errors === 'json';
  const terminal: Terminal = { ...wording, stacks: wording.debug ? 'show' : 'hint' };
  const lines: Line[] = [
    { stream: 'stdout', text: wording.explain ? describeReasons(report) : '' },
    { stream: 'stderr', text: isJson ? formatJson(report.diagnostics) : describeDiagnostics(report, terminal) },
    { stream: 'stdout', text: wording.debug ? describeTimings(report) : '' },
    { stream: report.ok || isJson ? 'stdout' : 'stderr', text: describeOutcome(report, wording.goal, wording.cwd) },
  ];
  return lines.filter(({ text }) => text !== '');
}

export function wantsColor(env: BuildRequest['env'], isTerminal: boolean): boolean {
  if (env['NO_COLOR']) return false;
  return env['FORCE_COLOR'] === undefined
    ? isTerminal && env['TERM'] !== 'dumb'
    : !/^(0|false)$/.test(env['FORCE_COLOR']);
}

/** For an exception, which is always a fault of the compiler. */
export function describeCrash(error: unknown, withStack: boolean): string {
  const detail = error instanceof Error ? (withStack ? error.stack : error.message) : String(error);
  return `The Locus compiler failed, through no fault of your project: ${detail}\n${withStack ? '' : 'Please report it, with the output of the same build with --debug.\n'}`;
}
