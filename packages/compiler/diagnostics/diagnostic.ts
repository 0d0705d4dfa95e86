import { resolve } from 'node:path';
import type { Loc } from '../ast/index.ts';
import { LineIndex } from '../base/index.ts';
import type { Finding, Thrown } from './reporter.ts';
import { RULES } from './rules/index.ts';
import type { DiagnosticCode, Severity } from './rules/rule.ts';

export interface Place {
  /** Absolute, or as a plugin gave it for a virtual node. */
  filePath: string;
  line: number;
  column: number;
  length: number;
  /** The source line, or the part of a long one around the place. */
  excerpt?: { text: string; startColumn: number };
}

export interface Diagnostic extends Place {
  code: DiagnosticCode;
  rule: string;
  severity: Severity;
  message: string;
  /** A replacement for the marked text. */
  suggestions?: string[];
  related?: (Place & { message: string })[];
  /** For a plugin's failure: what it threw, followed by the causes. */
  thrown?: Thrown[];
}

const EXCERPT_BEFORE = 80;
const EXCERPT_LENGTH = 200;

/** Ties findings to their source lines, drops repeats, and sorts them by place. */
export function toDiagnostics(
  findings: Finding[],
  projectRoot: string,
  sourceOf: (file: string) => string | undefined,
): Diagnostic[] {
  const indexes = new Map<string, LineIndex>();

  function place({ file, line, column, length = 1 }: Loc): Place {
    const filePath = /^[a-z]{2,}:/.test(file) ? file : resolve(projectRoot, file);
    const index = indexes.get(file) ?? new LineIndex(sourceOf(file) ?? '');
    indexes.set(file, index);
    const text = index.lineText(line);
    if (!text) return { filePath, line, column, length };
    const skipped = text.length > EXCERPT_LENGTH ? Math.max(0, column - 1 - EXCERPT_BEFORE) : 0;
    const excerpt = { text: text.slice(skipped, skipped + EXCERPT_LENGTH), startColumn: skipped + 1 };
    return { filePath, line, column, length: Math.max(1, Math.min(length, text.length - column + 1)), excerpt };
  }

  const distinct = new Map(
    findings.map((finding) => [
      `${finding.loc.file}:${finding.loc.line}:${finding.loc.column}:${finding.message}`,
      finding,
    ]),
  );
  return [...distinct.values()].sort(byPlace).map(({ rule, message, loc, suggestion, related, thrown }) => ({
    code: RULES[rule].code,
    rule,
    severity: RULES[rule].severity,
    message,
    ...place(loc),
    ...(suggestion && { suggestions: [suggestion] }),
    ...(related && { related: [{ message: related.message, ...place(related.loc) }] }),
    ...(thrown && { thrown }),
  }));
}

function byPlace({ loc: a }: Finding, { loc: b }: Finding): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return a.line - b.line || a.column - b.column;
}
