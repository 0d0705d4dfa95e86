import { oneOf } from '../../compiler/diagnostics/index.ts';

// Tag constraints, with the meaning that they have in the ESLint rule @nx/enforce-module-boundaries. That rule cannot be
// run on a Locus import, because it finds the imported project the way that TypeScript would.

export interface Constraint {
  sourceTag?: string;
  allSourceTags?: string[];
  onlyDependOnLibsWithTags?: string[];
  notDependOnLibsWithTags?: string[];
  allowedExternalImports?: string[];
  bannedExternalImports?: string[];
}

export interface Boundaries {
  depConstraints?: Constraint[];
  /** Imports that no constraint applies to. */
  allow?: string[];
}

export interface TaggedProject {
  name: string;
  tags: string[];
}

/** A mistake in the constraints themselves. Its message is all that the user needs to see. */
export class ConstraintError extends Error {}

function matchesRegExp(source: string, text: string, written = source): boolean {
  try {
    return new RegExp(source).test(text);
  } catch {
    throw new ConstraintError(`'${written}' is not a valid regular expression. Mend it.`);
  }
}

function matchesWildcards(pattern: string, text: string): boolean {
  return matchesRegExp(`^${pattern.replaceAll(/\.\*|\*+/g, '.*')}$`, text, pattern);
}

function hasTag({ tags }: TaggedProject, pattern: string): boolean {
  if (pattern === '*') return true;
  if (/^\/.*\/$/.test(pattern)) return tags.some((tag) => matchesRegExp(pattern.slice(1, -1), tag, pattern));
  return tags.some((tag) => (pattern.includes('*') ? matchesWildcards(pattern, tag) : tag === pattern));
}

export function isAllowed(name: string, { allow = [] }: Boundaries): boolean {
  return allow.some((pattern) => {
    const [, start, wildcard, end = ''] =
      /^(.*\/)(\*\*?)$/.exec(pattern) ?? /^(.*?)(\/\*\*\/)(.*)$/.exec(pattern) ?? [];
    if (start === undefined) return matchesRegExp(pattern, name);
    return name.startsWith(start) && (wildcard === '*' ? !name.includes('/', start.length) : name.endsWith(end));
  });
}

function sourceTagsOf({ allSourceTags, sourceTag = '*' }: Constraint): string[] {
  return allSourceTags ?? [sourceTag];
}

function constraintsOn(project: TaggedProject, { depConstraints = [] }: Boundaries): Constraint[] {
  return depConstraints.filter((constraint) => sourceTagsOf(constraint).every((tag) => hasTag(project, tag)));
}

function subjectOf(constraint: Constraint): string {
  return `A project tagged ${sourceTagsOf(constraint)
    .map((tag) => `'${tag}'`)
    .join(' and ')}`;
}

function describeTags({ name, tags }: TaggedProject): string {
  return tags.length === 0 ? `${name} has no tags` : `${name} has ${tags.map((tag) => `'${tag}'`).join(', ')}`;
}

/** Says which constraint forbids the import of an installed package, if one does. */
export function packageViolation(importer: TaggedProject, name: string, boundaries: Boundaries): string | undefined {
  const isIn = (patterns: string[]): boolean => patterns.some((pattern) => matchesWildcards(pattern, name));
  const broken = constraintsOn(importer, boundaries).find(
    ({ allowedExternalImports = ['*'], bannedExternalImports = [] }) =>
      isIn(bannedExternalImports) || !isIn(allowedExternalImports),
  );
  return broken && `${subjectOf(broken)} may not import the package '${name}'.`;
}

/** The same for a library of the workspace. `chains` lead from it to itself and to each library that it brings in. */
export function libraryViolation(
  importer: TaggedProject,
  library: TaggedProject,
  chains: TaggedProject[][],
  boundaries: Boundaries,
): string | undefined {
  const constraints = constraintsOn(importer, boundaries);
  if (constraints.length === 0)
    return `A project that no constraint matches may import no library, and ${describeTags(importer)}.`;
  for (const constraint of constraints) {
    const { onlyDependOnLibsWithTags: wanted, notDependOnLibsWithTags: banned = [] } = constraint;
    const subject = subjectOf(constraint);
    if (wanted && (wanted.length === 0 ? library.tags.length > 0 : !wanted.some((tag) => hasTag(library, tag)))) {
      const kind = wanted.length === 0 ? 'without tags' : `tagged ${oneOf(wanted)}`;
      return `${subject} may import only libraries ${kind}, and ${describeTags(library)}.`;
    }
    for (const chain of chains) {
      const tag = banned.find((pattern) => hasTag(chain.at(-1) ?? library, pattern));
      if (tag !== undefined)
        return `${subject} may not depend on a library tagged '${tag}': ${[importer, ...chain].map(({ name }) => name).join(' → ')}.`;
    }
  }
  return undefined;
}
