// What the driver asks the compiler for while plugin code runs. Nothing of the program is handed over before it is read.
import type { DeclarationKind, Section } from '../../ast/index.ts';
import type { Compilation } from '../../loader/index.ts';
import type { GenerateResult } from '../api.ts';

export interface SectionSources {
  /** The files that have something in the section, each with its index among all files. */
  sources: { index: number; path: string; text: string; words: Uint32Array | undefined }[];
  /** The declarations that `extend` hooks have changed, by their position among those of their kind. */
  extended: [position: number, json: string][];
}

export interface Answers {
  files(): { path: string; isWhole: boolean }[];
  texts(): string[];
  section(section: Section): SectionSources;
  /** As JSON: as it is written, or as it has passed the checks. */
  declaration(kind: DeclarationKind, name: string, version: 'written' | 'checked'): string | undefined;
  outputPaths(): string[];
  outputs(paths: string[]): (string | Uint8Array)[];
  meta(): GenerateResult['meta'];
  /** For a file of plugin code that no written import leads to. */
  compile(path: string, source: string): Compilation;
}

export type Ask = <Name extends keyof Answers>(
  name: Name,
  ...args: Parameters<Answers[Name]>
) => ReturnType<Answers[Name]>;

/** A part of the build that plugin code has read. */
export type ProgramRead = 'files' | 'texts' | 'outputs' | 'assets' | Section | `declaration ${string}`;

export function answerWith(answers: Partial<Answers>, question: unknown): unknown {
  const [name, ...args] = question as [keyof Answers, ...unknown[]];
  const answer = answers[name];
  if (!answer) throw new Error('The program can only be read during the build that it belongs to.');
  return Reflect.apply(answer, answers, args);
}
