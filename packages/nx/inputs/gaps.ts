import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE_FOLDER, OWN_PACKAGE, isWithin, realPath, withSlashes } from '../../compiler/base/index.ts';
import { packageClosure, type RecordedInput } from '../../compiler/cache/index.ts';
import { findPackage, packageHolding } from '../../compiler/project/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import { Coverage } from './coverage.ts';

/** A read that a task's key does not hold, but for its record. */
export interface Gap {
  input: RecordedInput;
  absolute: string;
}

export type ReadingBuild = Pick<AuditedBuild, 'files' | 'projectRoot' | 'outputFolders' | 'env'> & {
  task: Pick<AuditedBuild['task'], 'inputs'>;
};

/** The compiler is in every key, by its build id. */
const OWN_FOLDER = dirname(fileURLToPath(import.meta.url));
/** These describe the machine. Packages read them to choose a native build of themselves. */
const SYSTEM_FILES = /^\/(proc|sys|dev)\/|^\/usr\/bin\/ldd$/;

/** A file of an installed package counts as that package. */
function asPackage(input: RecordedInput, absolute: string): Gap | undefined {
  const holder = ['file', 'entry', 'listing', 'tree'].includes(input.kind) ? packageHolding(absolute) : undefined;
  if (!holder || /^\.|^@[^/]*$/.test(holder.name)) return undefined;
  const { name, folder } = holder;
  const from = dirname(folder.slice(0, -name.length - 1));
  return { input: { kind: 'package', name, path: from, seen: input.seen, by: input.by }, absolute: from };
}

/** So does a package that plugin code has asked for in vain. The graph sees an import that is written out. */
function withFailedLookup(input: RecordedInput): RecordedInput {
  return input.kind === 'package-folder' && input.by && input.seen === '' ? { ...input, kind: 'package' } : input;
}

function isBeyondKey({ input, absolute }: Gap, { outputFolders, projectRoot }: ReadingBuild): boolean {
  if (!('path' in input) || input.kind === 'sources' || input.kind === 'package') return false;
  // Where the compiler only looked for a file, the project graph looks too.
  if (input.by === undefined && (input.seen === 'absent' || input.kind === 'entry')) return true;
  // TypeScript looks for itself in capitals, to learn whether the disk ignores case.
  if (input.seen === 'absent' && absolute.includes('NODE_MODULES')) return true;
  return (
    outputFolders.some((folder) => isWithin(folder, absolute)) ||
    isWithin(join(projectRoot, dirname(CACHE_FOLDER)), absolute) ||
    (input.kind !== 'file' && absolute === join(projectRoot, '.locus')) ||
    isWithin(OWN_FOLDER, absolute) ||
    absolute === join(OWN_FOLDER, '../package.json') ||
    SYSTEM_FILES.test(absolute) ||
    // A package keeps what it has worked out there, and checks it by itself.
    withSlashes(absolute).includes('/node_modules/.cache')
  );
}

/** Leaves out the packages that the key holds, those that they depend on, and those that another gap brings in. */
function uncoveredPackages(gaps: Gap[], coverage: Coverage): Gap[] {
  const byPlace = new Map<string, Gap & { name: string }>();
  for (const gap of gaps)
    if (gap.input.kind === 'package' && gap.input.name !== OWN_PACKAGE)
      byPlace.set(`${gap.absolute}\0${gap.input.name}`, { ...gap, name: gap.input.name });
  const found = Array.from(byPlace.values(), (gap) => {
    const folder = findPackage(gap.name, gap.absolute);
    return { ...gap, folder: folder && realPath(folder) };
  });
  const open = found.filter(({ name, folder }) => !coverage.package(name, folder));
  if (open.length === 0) return [];

  const closureOf = (folder: string | undefined): string[] =>
    folder === undefined ? [] : [...packageClosure(folder).keys()];
  const direct = found.filter((gap) => !open.includes(gap)).map(({ folder }) => folder);
  const covered = new Set([...coverage.packageFolders, ...direct].flatMap(closureOf));
  const closures = open.map((gap) => ({ gap, closure: closureOf(gap.folder) }));
  closures.sort((a, b) => b.closure.length - a.closure.length || (a.gap.name < b.gap.name ? -1 : 1));
  return closures.flatMap(({ gap, closure }) => {
    if (gap.folder !== undefined && covered.has(gap.folder)) return [];
    for (const folder of closure) covered.add(folder);
    return gap;
  });
}

function isCovered({ input, absolute }: Gap, coverage: Coverage, { files }: ReadingBuild): boolean {
  const path = files.pathOf(absolute);
  switch (input.kind) {
    case 'file':
      return coverage.file(path) || (input.by === undefined && /^tsconfig(\.base)?\.json$/.test(path));
    case 'entry':
      return coverage.entry(path);
    case 'listing':
    case 'tree':
    case 'assets':
      return coverage.listing(path, input.kind !== 'listing');
    case 'sources':
      return coverage.sources(path);
    case 'glob':
      return coverage.glob(isAbsolute(input.path) ? input.path : path);
    case 'env':
      return input.by === undefined || coverage.variable(input.name);
    case 'environment':
      return coverage.hasVariablePrefix;
    default:
      return true;
  }
}

/** Listing the variables, or copying them, can find any. One gap for all says that, where names would be this shell's. */
function withVariablesJoined(gaps: Gap[], recordedInputs: RecordedInput[], { env }: ReadingBuild): Gap[] {
  const isVariable = ({ input }: Gap): boolean => input.kind === 'env' || input.kind === 'environment';
  const read = new Set(recordedInputs.flatMap((input) => (input.kind === 'env' ? input.name : [])));
  const isCopied = Object.keys(env).every((name) => read.has(name));
  const first =
    gaps.find(({ input }) => input.kind === 'environment') ?? (isCopied ? gaps.find(isVariable) : undefined);
  if (!first) return gaps;
  const { seen, by } = first.input;
  return [...gaps.filter((gap) => !isVariable(gap)), { ...first, input: { kind: 'env', name: '*', seen, by } }];
}

export function findGaps(recordedInputs: RecordedInput[], build: ReadingBuild): Gap[] {
  const { task, files, projectRoot } = build;
  const coverage = new Coverage(task.inputs, files, projectRoot);
  const reads = recordedInputs
    .map(withFailedLookup)
    .map((input) => ({ input, absolute: resolve(projectRoot, 'path' in input ? input.path : '') }))
    .filter((read) => !isBeyondKey(read, build) && (read.input.kind === 'package' || !isCovered(read, coverage, build)))
    .map((read) => asPackage(read.input, read.absolute) ?? read);
  const others = reads.filter(({ input }) => input.kind !== 'package');
  return [...withVariablesJoined(others, recordedInputs, build), ...uncoveredPackages(reads, coverage)];
}
