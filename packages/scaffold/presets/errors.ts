import { relativePath } from '../../compiler/base/index.ts';
import { nearest } from '../../compiler/diagnostics/index.ts';
import { ScaffoldError } from '../names.ts';

/** The fault is in the call, not in the preset or the project. */
export class CallError extends ScaffoldError {}

export function shown(path: string): string {
  const way = relativePath(process.cwd(), path) || '.';
  return way.length < path.length ? way : path;
}

/** Undefined without a likely candidate, so that the caller can give other advice. */
export function suggestion(word: string, candidates: Iterable<string>): string | undefined {
  const near = nearest(word, candidates);
  return near === undefined ? undefined : `Did you mean '${near}'?`;
}

/** Says where a mistake was met. */
export function placed(place: string, error: unknown): unknown {
  return error instanceof ScaffoldError ? new ScaffoldError(`${place}: ${error.message}`) : error;
}
