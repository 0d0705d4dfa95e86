import type { Relation } from '../ast/index.ts';
import { MAX_LISTED, oneOf, type Reporter } from '../diagnostics/index.ts';
import { lowerCamel, type Table } from '../model/index.ts';

/** A declared relation whose target exists. */
export interface End {
  table: Table;
  relation: Relation;
  target: Table;
  /** Whether no other relation of its entity has that target. */
  isOnly?: boolean;
  opposite?: End;
}

function canPair(a: End, b: End): boolean {
  return a !== b && !(a.relation.kind === 'belongs_to' && b.relation.kind === 'belongs_to');
}

function pair(a: End, b: End): void {
  a.opposite = b;
  b.opposite = a;
}

/** The relations from one entity to another. */
class Route {
  readonly byName: ReadonlyMap<string, End>;
  readonly firstHasOne: End | undefined;
  /** Those that may still be free, with the first at the top. */
  private readonly waiting = { owners: new Array<End>(), others: new Array<End>() };

  constructor(ends: End[]) {
    this.byName = new Map(ends.map((end) => [end.relation.name, end]));
    this.firstHasOne = ends.find(({ relation }) => relation.kind === 'has_one');
    for (const end of ends.toReversed())
      this.waiting[end.relation.kind === 'belongs_to' ? 'owners' : 'others'].push(end);
  }

  /** The first few that are free, which is enough to choose one and to word a warning. */
  free(wantsOwner: boolean): End[] {
    const stack = this.waiting[wantsOwner ? 'owners' : 'others'];
    const free: End[] = [];
    while (free.length <= MAX_LISTED + 1) {
      const end = stack.pop();
      if (!end) break;
      if (!end.opposite) free.push(end);
    }
    stack.push(...free.toReversed());
    return free;
  }
}

/** Finds each relation's other side: by `inverse` first, then a `belongs_to`, then whatever else leads back. */
export function pairRelations(ends: End[], reporter: Reporter): void {
  const keyOf = (from: Table, to: Table): string => `${from.name} ${to.name}`;
  const grouped = new Map<string, End[]>();
  for (const end of ends) {
    const key = keyOf(end.table, end.target);
    if (!grouped.get(key)?.push(end)) grouped.set(key, [end]);
  }
  for (const [first, second] of grouped.values()) if (first && !second) first.isOnly = true;
  const routes = new Map([...grouped].map(([key, members]) => [key, new Route(members)]));
  const routeOf = (from: Table, to: Table): Route | undefined => routes.get(keyOf(from, to));

  for (const end of ends)
    if (end.relation.inverse !== undefined) pairByInverse(end, routeOf(end.target, end.table), reporter);

  for (const wantsOwner of [true, false]) {
    for (const end of ends) {
      const back = routeOf(end.target, end.table);
      if (back && !end.opposite && end.relation.kind !== 'belongs_to') pairByKind(end, back, wantsOwner, reporter);
    }
  }

  for (const end of ends.filter(({ relation }) => relation.kind === 'has_one')) {
    const first = routeOf(end.table, end.target)?.firstHasOne;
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

function pairByKind(end: End, back: Route, wantsOwner: boolean, reporter: Reporter): void {
  const named = back.byName.get(lowerCamel(end.table.name));
  if (named && named !== end && !named.opposite && (named.relation.kind === 'belongs_to') === wantsOwner)
    return pair(end, named);
  const free = back.free(wantsOwner).filter((other) => other !== end);
  const [chosen] = free;
  if (!chosen) return;
  pair(end, chosen);
  if (free.length === 1) return;
  const names = free.map((other) => other.relation.name);
  const message = `The other side of '${end.relation.name}' could be ${oneOf(names)}; the first is taken. Add 'inverse: ${chosen.relation.name}' to say so.`;
  reporter.report('ambiguous-relation', end.relation.loc, message);
}

function pairByInverse(end: End, back: Route | undefined, reporter: Reporter): void {
  const { inverse: name = '', inverseLoc: loc = end.relation.loc } = end.relation;
  const other = back?.byName.get(name);
  if (!other) {
    reporter.misspelt('unknown-inverse', {
      name,
      loc,
      problem: `'${end.target.name}' has no relation '${name}' to '${end.table.name}'.`,
      candidates: back?.byName.keys() ?? [],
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
