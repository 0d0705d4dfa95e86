import { startOf, type Loc } from '../ast/index.ts';
import { PROJECT_FILE } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { MAX_DEPTH } from './tree.ts';

// docs/limits.md states these.

/** The densest source of this size still fits in the engine's memory and in a heap of 2 GB, also when it is formatted. */
export const MAX_SOURCE_SIZE = 2 * 2 ** 20;
const MAX_PROJECT_FILE_SIZE = 64 * 2 ** 10;

/** Each call, and each use of a component, is held against all of its parameters. */
export const MAX_PARAMETERS = 500;

/** In bytes. A name becomes a file's name, and the output repeats it for each member. */
export const MAX_NAME_SIZE = 200;

/** Steps, inputs and state variables together. A step can be handed every name that is bound before it. */
export const MAX_WORKFLOW_PARTS = 1000;

/** In bytes. Other files, such as a plugin's code, have none. */
export function sizeLimitOf(path: string): number {
  if (path.endsWith('.locus')) return MAX_SOURCE_SIZE;
  return path.endsWith(PROJECT_FILE) ? MAX_PROJECT_FILE_SIZE : Infinity;
}

export function reportTooLarge(reporter: Reporter, file: string, opening = 'This file is'): void {
  // It could declare any name.
  reporter.incomplete = true;
  const message = file.endsWith(PROJECT_FILE)
    ? `${opening} larger than ${MAX_PROJECT_FILE_SIZE / 2 ** 10} KiB. Remove what is not a setting.`
    : `${opening} larger than ${MAX_SOURCE_SIZE / 2 ** 20} MiB. Split it into several files, which need no imports.`;
  reporter.report('too-large', startOf(file), message);
}

export function isTooLong(name: string): boolean {
  // A code unit takes at most three bytes, so few names have to be measured.
  return name.length * 3 > MAX_NAME_SIZE && Buffer.byteLength(name) > MAX_NAME_SIZE;
}

export function reportTooLong(reporter: Reporter, loc: Loc, what: string): void {
  reporter.report('too-large', loc, `${what} is longer than ${MAX_NAME_SIZE} bytes. Choose a shorter one.`);
}

export function reportTooDeep(reporter: Reporter, loc: Loc): void {
  reporter.report('too-deep', loc, `This is nested more than ${MAX_DEPTH} levels deep. Split it into smaller parts.`);
}
