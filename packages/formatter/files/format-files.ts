import { readFileSync } from 'node:fs';
import { startOf } from '../../compiler/ast/index.ts';
import { describeCause, relativePath } from '../../compiler/base/index.ts';
import { Reporter, toDiagnostics, type Diagnostic } from '../../compiler/diagnostics/index.ts';
import { MAX_SOURCE_SIZE, decodeText, obstacleTo, reportTooLarge } from '../../compiler/syntax/index.ts';
import { formatText } from '../format-text.ts';
import { encodeLike } from './encode.ts';
import { replaceFile } from './replace.ts';
import type { Sources } from './sources.ts';

export { Sources } from './sources.ts';

/** Paths are from the working directory. */
export interface FormatReport {
  /** The files that were rewritten, or would be. */
  changed: string[];
  unchangedCount: number;
  failedCount: number;
  diagnostics: Diagnostic[];
  /** Failures that are no fault of the source. */
  problems: string[];
}

export function formatFiles({ files, unreadable }: Sources, cwd: string, mode: 'write' | 'check'): FormatReport {
  const reporter = new Reporter(startOf('.'));
  const brokenTexts = new Map<string, string>();
  const problems: string[] = [];

  function reportUnreadable(path: string, error: unknown): undefined {
    const loc = startOf(relativePath(cwd, path));
    reporter.report('unreadable-file', loc, `This cannot be read: ${describeCause(error)}. Mend it, or move it away.`);
  }

  function read(path: string): Buffer | undefined {
    const obstacle = obstacleTo(path);
    if (obstacle === 'too large') {
      reportTooLarge(reporter, relativePath(cwd, path));
      return undefined;
    }
    if (obstacle) return reportUnreadable(path, obstacle);
    try {
      return readFileSync(path);
    } catch (error) {
      return reportUnreadable(path, error);
    }
  }

  function formatBytes(file: string, bytes: Buffer): Buffer | undefined {
    const text = decodeText(bytes, file, reporter, 'invalid-encoding');
    if (text === undefined) return undefined;
    const outcome = formatText(file, text);
    const encoded = outcome.kind === 'formatted' ? encodeLike(bytes, outcome.text) : undefined;
    if (encoded && encoded.length <= MAX_SOURCE_SIZE) return encoded;
    if (outcome.kind === 'refused')
      problems.push(
        `${file} was left as it is, because formatting would have changed its meaning. This is a fault of the formatter: please report it, with the file.`,
      );
    else if (outcome.kind === 'broken') {
      brokenTexts.set(file, text);
      for (const finding of outcome.syntaxErrors) reporter.add(finding);
    } else reportTooLarge(reporter, file, 'Formatted, this file would be');
    return undefined;
  }

  const changed: string[] = [];
  let unchangedCount = 0;
  for (const { path, error } of unreadable) reportUnreadable(path, error);
  for (const path of files) {
    const file = relativePath(cwd, path);
    const before = read(path);
    const after = before && formatBytes(file, before);
    if (!before || !after) continue;
    if (after.equals(before)) {
      unchangedCount++;
      continue;
    }
    try {
      if (mode === 'write') replaceFile(path, before, after);
      changed.push(file);
    } catch (error) {
      problems.push(`${file} cannot be written: ${describeCause(error)}. Mend that, and format it again.`);
    }
  }
  return {
    changed,
    unchangedCount,
    failedCount: files.length + unreadable.length - changed.length - unchangedCount,
    diagnostics: toDiagnostics(reporter.findings, cwd, (file) => brokenTexts.get(file)),
    problems,
  };
}
