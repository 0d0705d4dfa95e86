import { startOf } from '../../compiler/ast/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { decodeText } from '../../compiler/syntax/index.ts';
import { ScaffoldError } from '../names.ts';

/** Decodes a file of a preset as a source is decoded. */
export function textOf(bytes: Buffer, file: string): string {
  const reporter = new Reporter(startOf(file));
  const text = decodeText(bytes, file, reporter, 'invalid-encoding');
  const [problem] = reporter.findings;
  if (problem) throw new ScaffoldError(`${file}:${problem.loc.line}:${problem.loc.column}: ${problem.message}`);
  return text ?? '';
}
