// The format of locus.inputs.json: what a project's builds read that the project graph cannot find by itself.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Node, ParseError } from 'jsonc-parser';
import type { Loc } from '../../compiler/ast/index.ts';
import {
  INPUTS_FILE,
  LineIndex,
  attempt,
  compareText,
  describeCause,
  isRecord,
  library,
} from '../../compiler/base/index.ts';
import { matchesVariable } from '../../compiler/cache/index.ts';
import { matcherOf } from './globs.ts';

/** Paths are from the project. */
export interface InputsRecord {
  /** Each counts with its content, its kind and its absence. */
  files: string[];
  /** Each counts with the files that it matches, and with the names in its folder. */
  globs: string[];
  /** A name, or `FOLDER/node_modules/NAME` for a package that is looked up from another folder. */
  packages: string[];
  /** A name that ends in `*` is a prefix. */
  env: string[];
  cacheable: boolean;
}

export interface RecordProblem {
  message: string;
  offset: number;
  /** A later release wrote the file, so this one must leave it alone. */
  isNewer?: true;
}

export interface StoredRecord {
  record: InputsRecord;
  /** Undefined if there is no file. */
  text?: string;
  /** With a problem, the record is empty. */
  problem?: RecordProblem;
}

/** Starts a path that lies outside the workspace. It stands for each folder above the workspace, and the home folder. */
export const ABOVE = '.../';

const VERSION = 1;
const LISTS = ['files', 'globs', 'packages', 'env'] as const;
const REWRITE = "Run 'locus inputs' to write the file again.";

export function emptyRecord(): InputsRecord {
  return { files: [], globs: [], packages: [], env: [], cacheable: true };
}

export function isEmpty(record: InputsRecord): boolean {
  return record.cacheable && LISTS.every((list) => record[list].length === 0);
}

function holdsFile({ globs }: InputsRecord): (path: string) => boolean {
  const matchers = globs.map(matcherOf);
  return (path) => matchers.some((matches) => matches(path));
}

/** All that is in any of them, sorted, and without what a pattern takes in. */
export function mergeRecords(...records: InputsRecord[]): InputsRecord {
  const merged = { ...emptyRecord(), cacheable: records.every(({ cacheable }) => cacheable) };
  for (const list of LISTS) merged[list] = [...new Set(records.flatMap((record) => record[list]))].sort(compareText);
  const isMatched = holdsFile(merged);
  const isPrefixed = (name: string): boolean =>
    merged.env.some((other) => other !== name && matchesVariable(other, name));
  return {
    ...merged,
    files: merged.files.filter((path) => !isMatched(path)),
    env: merged.env.filter((name) => !isPrefixed(name)),
  };
}

/** The part of `wanted` that `record` lacks. */
export function missingFrom(record: InputsRecord, wanted: InputsRecord): InputsRecord {
  const [files, isMatched] = [new Set(record.files), holdsFile(record)];
  return {
    files: wanted.files.filter((path) => !files.has(path) && !isMatched(path)),
    globs: wanted.globs.filter((pattern) => !record.globs.includes(pattern)),
    packages: wanted.packages.filter((name) => !record.packages.includes(name)),
    env: wanted.env.filter((name) => !record.env.some((pattern) => matchesVariable(pattern, name))),
    cacheable: wanted.cacheable || !record.cacheable,
  };
}

/** For a message. */
export function entriesOf({ files, globs, packages, env, cacheable }: InputsRecord): string[] {
  return [
    ...(cacheable ? [] : ['cacheable: false']),
    ...env.map((name) => (name === '*' ? 'all variables' : `the variable ${name}`)),
    ...packages.map((name) => `the package ${name}`),
    ...globs,
    ...files,
  ];
}

/** An entry to a line, so that two branches that each add some merge well. */
export function printRecord(record: InputsRecord): string {
  const lists = Object.fromEntries(LISTS.flatMap((list) => (record[list].length > 0 ? [[list, record[list]]] : [])));
  return `${JSON.stringify({ version: VERSION, cacheable: record.cacheable ? undefined : false, ...lists }, undefined, 2)}\n`;
}

function problemIn(key: string, value: unknown): string | undefined {
  if (key === 'version' || key === '$schema') return undefined;
  if (key === 'cacheable') return typeof value === 'boolean' ? undefined : "'cacheable' must be true or false.";
  if (!LISTS.some((list) => list === key)) return `There is no key '${key}'.`;
  const isList =
    Array.isArray(value) && value.every((item) => typeof item === 'string' && /^[^\0]{1,4096}$/.test(item));
  return isList ? undefined : `'${key}' must be a list of names.`;
}

function findProblem(data: unknown, text: string): RecordProblem | undefined {
  const errors: ParseError[] = [];
  const tree = (): Node | undefined =>
    attempt(() => library('jsonc-parser').parseTree(text, errors, { disallowComments: true }));
  const offsetOf = (key: string): number =>
    tree()?.children?.find(({ children }) => children?.[0]?.value === key)?.offset ?? 0;
  if (!isRecord(data)) {
    const conflict = text.search(/^<{7} /m);
    if (conflict >= 0) return { message: `This is a merge conflict. ${REWRITE}`, offset: conflict };
    tree();
    return { message: `This is not a JSON object. ${REWRITE}`, offset: errors[0]?.offset ?? 0 };
  }
  const { version } = data;
  if (typeof version === 'number' && version > VERSION) {
    const message = `A later release of Locus wrote this file, in version ${version}. Update @locus/nx.`;
    return { message, offset: offsetOf('version'), isNewer: true };
  }
  if (version !== VERSION) return { message: `'version' must be ${VERSION}. ${REWRITE}`, offset: offsetOf('version') };
  for (const [key, value] of Object.entries(data)) {
    const problem = problemIn(key, value);
    if (problem !== undefined) return { message: `${problem} ${REWRITE}`, offset: offsetOf(key) };
  }
  return undefined;
}

export function readRecord(projectRoot: string): StoredRecord {
  const path = `${projectRoot}/${INPUTS_FILE}`;
  if (!existsSync(path)) return { record: emptyRecord() };
  let text: string;
  try {
    text = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch (error) {
    const message = `This cannot be read: ${describeCause(error)}. Remove it, and run 'locus inputs'.`;
    return { record: emptyRecord(), text: '', problem: { message, offset: 0 } };
  }
  const data = attempt((): unknown => JSON.parse(text));
  const problem = findProblem(data, text);
  if (problem) return { record: emptyRecord(), text, problem };
  const { files = [], globs = [], packages = [], env = [], cacheable = true } = data as Partial<InputsRecord>;
  return { record: { files, globs, packages, env, cacheable }, text };
}

export function placeOfProblem({ text = '', problem }: StoredRecord): Loc {
  const { offset = 0 } = problem ?? {};
  return new LineIndex(text).loc(INPUTS_FILE, offset, offset + 1);
}

/** Two tasks of one project may do this at once, and Nx may be reading. Gives the reason if it fails. */
export function storeRecord(record: InputsRecord, projectRoot: string): string | undefined {
  const path = join(projectRoot, INPUTS_FILE);
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    if (isEmpty(record)) rmSync(path, { force: true });
    else {
      writeFileSync(temporary, printRecord(record));
      renameSync(temporary, path);
    }
    return undefined;
  } catch (error) {
    rmSync(temporary, { force: true });
    return describeCause(error);
  }
}
