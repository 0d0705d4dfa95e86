import { startOf } from '../../compiler/ast/index.ts';
import { Reporter, toDiagnostics, type Diagnostic } from '../../compiler/diagnostics/index.ts';
import { parseFile } from '../../compiler/syntax/index.ts';
import { checkAlone, mergeFiles } from '../symbols/checks.ts';
import type { Source } from '../syntax/source.ts';

/** Checks a document that belongs to no project as a program of its own. */
export function checkLooseFile({ path, text }: Source): Diagnostic[] {
  const name = path.replace(/^.*[/\\:]/, '');
  const reporter = new Reporter(startOf(name));
  const { ast } = parseFile(name, text, reporter);
  // There is nowhere to look for its libraries, which could declare any name.
  reporter.incomplete = ast.imports.length > 0;
  checkAlone(mergeFiles([ast]), reporter);
  return toDiagnostics(reporter.findings, '/', () => text).map((diagnostic) => ({
    ...diagnostic,
    filePath: path,
    related: diagnostic.related?.map((other) => ({ ...other, filePath: path })),
  }));
}
