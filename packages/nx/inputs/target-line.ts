// A target whose inputs are written by hand has no record, so its gaps come as the line that would close them.
import { dirname } from 'node:path';
import { isWithin, statOf } from '../../compiler/base/index.ts';
import { describeInput } from '../../compiler/cache/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import type { AuditedBuild } from './audited-task.ts';
import { fingerprintCommand, type FingerprintKind } from './commands.ts';
import type { Gap } from './gaps.ts';
import { escapeGlob } from './globs.ts';
import { FOLDER_PATTERNS } from './needed-record.ts';
import { inBrief, readersOf } from './wording.ts';

function suffixOf({ input, absolute }: Gap): string {
  if (input.kind === 'env' || input.kind === 'package') return '';
  const pattern = FOLDER_PATTERNS[input.kind] ?? (statOf(absolute)?.isDirectory() ? '*' : undefined);
  return pattern === undefined ? '' : `/${pattern}`;
}

function patternOf(gap: Gap, path: string): string {
  return gap.input.kind === 'glob' ? path : `${escapeGlob(path || '.')}${suffixOf(gap)}`;
}

/** Leaves out a file that the pattern of its folder takes in. */
function withoutRepeats(gaps: Gap[]): Gap[] {
  const folders = gaps.filter((gap) => suffixOf(gap) !== '');
  const holds = (folder: Gap, { absolute }: Gap): boolean =>
    (suffixOf(folder) === '/*' ? dirname(absolute) === folder.absolute : isWithin(folder.absolute, absolute)) &&
    (folder.input.kind !== 'sources' || absolute.endsWith('.locus'));
  const isFile = (gap: Gap): boolean =>
    (gap.input.kind === 'file' || gap.input.kind === 'entry') && suffixOf(gap) === '';
  return gaps.filter((gap) => !isFile(gap) || !folders.some((folder) => holds(folder, gap)));
}

function targetLine(gaps: Gap[], { files }: AuditedBuild): string {
  const entries = new Set<string>();
  const subjects = new Map<FingerprintKind, Set<string>>();
  const hash = (kind: FingerprintKind, subject: string): unknown =>
    subjects.set(kind, (subjects.get(kind) ?? new Set<string>()).add(subject));
  for (const gap of gaps) {
    const { input, absolute } = gap;
    const path = files.pathOf(absolute);
    if (input.kind === 'env' && input.name.endsWith('*')) hash('env', input.name);
    else if (input.kind === 'env') entries.add(JSON.stringify({ env: input.name }));
    // `externalDependencies` would break the task for a package that the lockfile does not list.
    else if (input.kind === 'package')
      hash('package', files.pathOf(findPackage(input.name, absolute) ?? `${absolute}/node_modules/${input.name}`));
    else if ((input.kind === 'glob' || files.isNameable(path)) && files.isIndexed(path))
      entries.add(JSON.stringify(`{workspaceRoot}/${patternOf(gap, path).replace(/^\.\//, '')}`));
    else if (input.kind === 'sources') hash('sources', path);
    else if (input.kind === 'glob' || suffixOf(gap) !== '') hash('glob', patternOf(gap, path));
    else hash('file', path);
  }
  for (const [kind, set] of subjects)
    entries.add(JSON.stringify({ runtime: fingerprintCommand({ kind, subjects: [...set] }, files.root) }));
  return [...entries].join(', ');
}

export function describeGaps(allGaps: Gap[], build: AuditedBuild): string {
  const { files, task } = build;
  const gaps = withoutRepeats(allGaps);
  const things = gaps.map(({ input, absolute }) =>
    describeInput('path' in input ? { ...input, path: files.pathOf(absolute) } : input),
  );
  return [
    `${readersOf(gaps)} read ${inBrief(things)}, which the inputs of ${task.id} do not cover, so a cached build could go stale.`,
    'Where inputs replace those that @locus/nx infers, "..." among them brings those back.',
    `Or add this to the target's "inputs" in project.json:\n${targetLine(gaps, build)}`,
  ].join(' ');
}
