import type { Relation } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { oneOf } from '../diagnostics/suggest.ts';
import type { Table } from '../model/model.ts';
import { lowerCamel } from '../model/names.ts';

/** A declared relation whose target exists. */
export interface End {
  table: Table;
  relation: Relation;
  target: Table;
  opposite?: End;
}

function canPair(a: End, b: End): boolean {
  return a !== b && !(a.relation.kind === 'belongs_to' && b.relation.kind === 'belongs_to');
}

function pair(a: End, b: End): void {
  a.opposite = b;
  b.opposite = a;
}

/** Finds each relation's other side: by `inverse` first, then a `belongs_to`, then whatever else leads back. */
export function pairRelations(ends: End[], reporter: Reporter): void {
  const byRoute = new Map<string, End[]>();
  for (const end of ends) {
    const route = `${end.table.name} ${end.target.name}`;
    byRoute.set(route, [...(byRoute.get(route) ?? []), end]);
  }
  const leadingBack = (end: End): End[] => byRoute.get(`${end.target.name} ${end.table.name}`) ?? [];

  for (const end of ends) if (end.relation.inverse !== undefined) pairByInverse(end, leadingBack(end), reporter);

  for (const wantsOwner of [true, false]) {
    for (const end of ends) {
      if (end.opposite || end.relation.kind === 'belongs_to') continue;
      const free = leadingBack(end).filter(
        (other) => other !== end && !other.opposite && (other.relation.kind === 'belongs_to') === wantsOwner,
      );
      const named = free.find((other) => other.relation.name === lowerCamel(end.table.name));
      const chosen = named ?? free[0];
      if (!chosen) continue;
      pair(end, chosen);
      if (named || free.length === 1) continue;
      const names = free.map((other) => other.relation.name);
      const message = `The other side of '${end.relation.name}' could be ${oneOf(names)}; the first is taken. Add 'inverse: ${chosen.relation.name}' to say so.`;
      reporter.report('ambiguous-relation', end.relation.loc, message);
    }
  }

  for (const end of ends.filter(({ relation }) => relation.kind === 'has_one')) {
    const first = byRoute
      .get(`${end.table.name} ${end.target.name}`)
      ?.find(({ relation }) => relation.kind === 'has_one');
    if (!first || first === end || first.opposite === end) continue;
    const fix = `Make them 'belongs_to ${end.target.name} @unique'.`;
    reporter.clash(
      'invalid-relation',
      end.relation.loc,
      first.relation.loc,
      `'${end.table.name}' has two has_one relations to '${end.target.name}'.`,
      fix,
    );
  }
}

function pairByInverse(end: End, candidates: End[], reporter: Reporter): void {
  const { inverse: name = '', inverseLoc: loc = end.relation.loc } = end.relation;
  const other = candidates.find((candidate) => candidate.relation.name === name);
  if (!other) {
    reporter.misspelt('unknown-inverse', {
      name,
      loc,
      problem: `'${end.target.name}' has no relation '${name}' to '${end.table.name}'.`,
      candidates: candidates.map((candidate) => candidate.relation.name),
      fix: "Declare it there, or remove 'inverse'.",
    });
  } else if (!canPair(end, other)) {
    reporter.report(
      'invalid-relation',
      loc,
      `'${name}' cannot be the other side of '${end.relation.name}'. Name a has_one or has_many that leads back.`,
    );
  } else if ((other.opposite ?? end) !== end || (end.opposite ?? other) !== other) {
    const taken = other.opposite && other.opposite !== end ? other : end;
    const problem = `'${taken.relation.name}' is already the other side of '${taken.opposite?.relation.name}'.`;
    reporter.report('invalid-relation', loc, `${problem} A relation has one other side, so change an 'inverse'.`);
  } else pair(end, other);
}
