import { commas, raw, sql, type Sql } from '../sql.ts';

/** One value that records are ordered by. Null sorts after every value, as it does in PostgreSQL. */
export interface OrderTerm {
  /** The field, after the relations that lead to it: `author.name`. */
  name: string;
  value: Sql;
  descends: boolean;
  nullable: boolean;
}

export function orderList(order: OrderTerm[]): Sql {
  return commas(order.map(({ value, descends }) => sql`${value} ${raw(descends ? 'DESC' : 'ASC')}`));
}

// A bound has no cast, so PostgreSQL reads its text as the term's own type, and compares just as it orders.

function compared({ value, descends, nullable }: OrderTerm, bound: string | null, orEqual: boolean): Sql {
  if (bound === null && descends) return orEqual ? raw('TRUE') : sql`${value} IS NOT NULL`;
  if (bound === null) return orEqual ? sql`${value} IS NULL` : raw('FALSE');
  const comparison = sql`${value} ${raw((descends ? '<' : '>') + (orEqual ? '=' : ''))} ${bound}`;
  return nullable && !descends ? sql`(${comparison} OR ${value} IS NULL)` : comparison;
}

/** Holds for the records that come after one with these values. Its first comparison is one that an index can use. */
export function comesAfter(order: OrderTerm[], bounds: (string | null)[], orAt: boolean): Sql {
  let condition: Sql | undefined;
  for (const [index, term] of [...order.entries()].reverse()) {
    const bound = bounds[index] ?? null;
    condition = condition
      ? sql`(${compared(term, bound, true)} AND (${compared(term, bound, false)} OR ${condition}))`
      : compared(term, bound, orAt);
  }
  return condition ?? raw('TRUE');
}
